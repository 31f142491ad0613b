# What CMake must know of a sandbox. The file that `smpw build --toolchain-file` writes leads here.
#
# A package is linked by `smpw build` alone, so every library and program of a project becomes an archive of its objects.
set_property(GLOBAL PROPERTY TARGET_SUPPORTS_SHARED_LIBS TRUE)
set(UNIX 1)
set(CMAKE_DL_LIBS "")
set(CMAKE_SHARED_LIBRARY_SUFFIX ".so")
set(CMAKE_SHARED_MODULE_SUFFIX ".so")

if(NOT SMPW_ARCHIVER)
  set(SMPW_ARCHIVER "<CMAKE_AR>")
endif()
foreach(language C CXX)
  # As a part of the rule, our flags hold even in a project that sets CMAKE_CXX_FLAGS anew.
  set(CMAKE_${language}_COMPILE_OBJECT
    "<CMAKE_${language}_COMPILER> \"@${SMPW_${language}_FLAGS_FILE}\" <DEFINES> <INCLUDES> <FLAGS> -o <OBJECT> -c <SOURCE>")
  foreach(rule CREATE_SHARED_LIBRARY CREATE_SHARED_MODULE CREATE_STATIC_LIBRARY LINK_EXECUTABLE)
    set(CMAKE_${language}_${rule} "<CMAKE_COMMAND> -E rm -f <TARGET>" "${SMPW_ARCHIVER} qcS <TARGET> <OBJECTS>")
  endforeach()
  # Code that can be moved is slower, and nothing moves here.
  set(CMAKE_${language}_COMPILE_OPTIONS_PIC "")
  set(CMAKE_${language}_COMPILE_OPTIONS_PIE "")
  set(CMAKE_SHARED_LIBRARY_${language}_FLAGS "")
endforeach()
