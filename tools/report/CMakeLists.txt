# The scripts share one scope in the page, so their order matters.
set(scripts dom.js axis.js layers.js chart.js timeline.js automaton.js run.js compare.js enclose.js
            main.js)
list(TRANSFORM scripts PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/web/)

add_custom_command(
  OUTPUT assets.c
  COMMAND ${CMAKE_COMMAND} -DWEB=${CMAKE_CURRENT_SOURCE_DIR}/web "-DSCRIPTS=${scripts}"
          -DOUTPUT=assets.c -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake
  DEPENDS embed.cmake web/page.html web/page.css ${scripts}
  VERBATIM)

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(saltus_report STATIC ${sources} assets.c)
target_link_libraries(saltus_report PUBLIC saltus_record saltus)
