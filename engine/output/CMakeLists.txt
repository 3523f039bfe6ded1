# The scripts share one scope in the page, so their order matters.
set(web ${CMAKE_CURRENT_SOURCE_DIR}/report/web)
set(scripts dom.js axis.js layers.js chart.js timeline.js arrays.js automaton.js run.js compare.js
            enclose.js sheet.js main.js)
list(TRANSFORM scripts PREPEND ${web}/)
set(embed ${PROJECT_SOURCE_DIR}/cmake/embed.cmake)
add_custom_command(
  OUTPUT assets.c
  COMMAND ${CMAKE_COMMAND} -DWEB=${web} "-DSCRIPTS=${scripts}" -DOUTPUT=assets.c -P ${embed}
  DEPENDS ${embed} ${web}/page.html ${web}/page.css ${scripts}
  VERBATIM)

# Helpers that define no public function, so that the programs can link their own copy.
file(GLOB sources CONFIGURE_DEPENDS text/*.c report/*.c)
add_library(saltus_formats STATIC ${sources} assets.c ../base/place.c)
target_include_directories(saltus_formats PUBLIC .. ../include)
target_link_libraries(saltus_formats PUBLIC Threads::Threads ${CMAKE_DL_LIBS} m)
