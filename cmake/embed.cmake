# Writes OUTPUT, the C file that assets.h declares, from the files in WEB and the list SCRIPTS.

function(append_array name hex)
  string(REGEX REPLACE "(..)" "0x\\1," bytes "${hex}")
  file(APPEND ${OUTPUT} "const unsigned char ${name}[] = {${bytes}};\n")
endfunction()

function(append_text name text)
  string(HEX "${text}" hex)
  append_array(${name} "${hex}00")
endfunction()

file(READ ${WEB}/page.html page)
file(READ ${WEB}/page.css style)
set(script "\"use strict\";\n")
foreach(path ${SCRIPTS})
  file(READ ${path} part)
  string(APPEND script "${part}")
endforeach()
string(SHA256 digest "${script}")

file(WRITE ${OUTPUT} "#include \"output/report/assets.h\"\n")
append_text(asset_page "${page}")
append_text(asset_style "${style}")
append_text(asset_script "${script}")
append_array(asset_script_sha256 ${digest})
