# smpw_add_package(NAME SOURCES file-or-folder... [INCLUDE_DIRECTORIES folder...] [OPTIONS flag...]
#                  [SMP 2020|2025] [VERSION 0.1.0] [DESCRIPTION text] [DEPENDENCIES package...])
#
# Adds the target NAME, which builds NAME.wasm in the current binary folder. smpw finds its own compiler, so the same
# project can also build native targets. Set SMPW_EXECUTABLE if smpw is not on the path.
function(smpw_add_package name)
  cmake_parse_arguments(PARSE_ARGV 1 ARG "" "SMP;VERSION;DESCRIPTION" "SOURCES;INCLUDE_DIRECTORIES;OPTIONS;DEPENDENCIES")
  if(ARG_UNPARSED_ARGUMENTS OR NOT ARG_SOURCES)
    message(FATAL_ERROR "write smpw_add_package(${name} SOURCES file...)")
  endif()
  find_program(SMPW_EXECUTABLE smpw REQUIRED)
  if(NOT ARG_VERSION)
    set(ARG_VERSION 0.1.0)
  endif()

  foreach(key SOURCES INCLUDE_DIRECTORIES OPTIONS DEPENDENCIES VERSION DESCRIPTION)
    set(items "${ARG_${key}}")
    if(key MATCHES "VERSION|DESCRIPTION")
      string(REPLACE ";" "\\;" items "${items}")
    endif()
    set(${key} "")
    foreach(item IN LISTS items)
      if(key MATCHES "SOURCES|INCLUDE")
        get_filename_component(item "${item}" ABSOLUTE)
      endif()
      string(REGEX REPLACE "([\\\\\"])" "\\\\\\1" item "${item}")
      string(REPLACE "\n" "\\n" item "${item}")
      if(key MATCHES "VERSION|DESCRIPTION")
        set(${key} "${item}")
      else()
        string(APPEND ${key} "\"${item}\", ")
      endif()
    endforeach()
  endforeach()

  set(issue "")
  if(ARG_SMP)
    set(issue "smp = \"${ARG_SMP}\"\n")
  endif()

  set(folder "${CMAKE_CURRENT_BINARY_DIR}/${name}.smpw")
  file(WRITE "${folder}/smpw-package.toml"
    "version = 1\n[package]\nname = \"${name}\"\nversion = \"${VERSION}\"\ndescription = \"${DESCRIPTION}\"\n"
    "dependencies = [${DEPENDENCIES}]\n${issue}"
    "[build]\nsources = [${SOURCES}]\ninclude = [${INCLUDE_DIRECTORIES}]\nflags = [${OPTIONS}]\n")
  # smpw compiles only what has changed.
  add_custom_target(${name} ALL
    COMMAND "${SMPW_EXECUTABLE}" build "${folder}" --out "${CMAKE_CURRENT_BINARY_DIR}/${name}.wasm"
    BYPRODUCTS "${CMAKE_CURRENT_BINARY_DIR}/${name}.wasm"
    VERBATIM)
endfunction()
