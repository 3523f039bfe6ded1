add_library(saltus_python MODULE bridge.c)
target_link_libraries(saltus_python PRIVATE saltus)
set_target_properties(saltus_python PROPERTIES PREFIX "" OUTPUT_NAME saltus-python)

# The package as links, so that PYTHONPATH=build/python imports it without installing.
set(package ${PROJECT_BINARY_DIR}/python/saltus)
file(GLOB parts CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/python/saltus/[a-z]*
     ${PROJECT_SOURCE_DIR}/python/saltus/_*.py)
file(REMOVE_RECURSE ${package})
file(MAKE_DIRECTORY ${package}/lib)
foreach(part ${parts})
  get_filename_component(name ${part} NAME)
  file(CREATE_LINK ${part} ${package}/${name} SYMBOLIC)
endforeach()
foreach(name saltus saltus-python.so)
  file(CREATE_LINK ${PROJECT_BINARY_DIR}/${name} ${package}/lib/${name} SYMBOLIC)
endforeach()
