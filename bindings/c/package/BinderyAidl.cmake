# bindery_add_aidl(NAME SOURCES file-or-folder... [IMPORT_DIRS folder...] [VERSION n] [STATIC])
#
# Makes a target NAME with the C++ headers of the sources and of all that they import. It links the
# shared library, or with STATIC the static one.
#
# The headers are written while CMake configures, which it does again when any file that the compiler
# has read changes. So every generator knows them, and rebuilds just what includes a changed one.
function(bindery_add_aidl name)
    cmake_parse_arguments(PARSE_ARGV 1 arg "STATIC" "VERSION" "SOURCES;IMPORT_DIRS")
    if(NOT arg_SOURCES OR arg_UNPARSED_ARGUMENTS)
        message(FATAL_ERROR
            "usage: bindery_add_aidl(NAME SOURCES path... [IMPORT_DIRS folder...] [VERSION n] [STATIC])")
    endif()
    if(NOT BINDERY_EXECUTABLE)
        message(FATAL_ERROR "The command bindery is not on the PATH; set BINDERY_EXECUTABLE.")
    endif()

    set(output "${CMAKE_CURRENT_BINARY_DIR}/${name}_aidl")
    set(command "${BINDERY_EXECUTABLE}" aidl --lang cpp -o "${output}" --depfile "${output}/inputs.d")
    if(DEFINED arg_VERSION)
        list(APPEND command --interface-version "${arg_VERSION}")
    endif()
    foreach(folder IN LISTS arg_IMPORT_DIRS)
        get_filename_component(folder "${folder}" ABSOLUTE)
        list(APPEND command -I "${folder}")
    endforeach()
    foreach(source IN LISTS arg_SOURCES)
        get_filename_component(source "${source}" ABSOLUTE)
        list(APPEND command "${source}")
        if(IS_DIRECTORY "${source}")
            # So that a new file counts as a change.
            file(GLOB_RECURSE unused CONFIGURE_DEPENDS "${source}/*.aidl")
        endif()
    endforeach()

    execute_process(COMMAND ${command} RESULT_VARIABLE result)
    if(NOT result EQUAL 0)
        message(FATAL_ERROR "${BINDERY_EXECUTABLE} aidl has failed for ${name}: ${result}")
    endif()

    file(STRINGS "${output}/inputs.d" rule LIMIT_COUNT 1 ENCODING UTF-8)
    string(REPLACE "$$" "$" rule "${rule}")
    string(REPLACE "'" "\\'" rule "${rule}")
    separate_arguments(inputs UNIX_COMMAND "${rule}")
    list(FILTER inputs INCLUDE REGEX "\\.aidl$")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${inputs} "${BINDERY_EXECUTABLE}")

    add_library(${name} INTERFACE)
    target_include_directories(${name} SYSTEM INTERFACE "${output}")
    target_compile_features(${name} INTERFACE cxx_std_17)
    if(arg_STATIC)
        target_link_libraries(${name} INTERFACE Bindery::static)
    else()
        target_link_libraries(${name} INTERFACE Bindery::bindery)
    endif()
endfunction()
