# The models written by hand, as a user of plain SUNDIALS would build them.
file(GLOB sources CONFIGURE_DEPENDS baselines/*.c)
add_executable(saltus-baseline EXCLUDE_FROM_ALL ${sources})
target_compile_options(saltus-baseline PRIVATE -O2)
target_link_libraries(saltus-baseline PRIVATE ${SUNDIALS_cvode_LIBRARY} ${SUNDIALS_ida_LIBRARY} m)
if(SALTUS_SUNDIALS)
  target_include_directories(saltus-baseline SYSTEM PRIVATE ${SALTUS_SUNDIALS}/include)
endif()
