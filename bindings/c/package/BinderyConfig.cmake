# For find_package(Bindery). It gives the targets Bindery::bindery and Bindery::static, and the
# function bindery_add_aidl.

include("${CMAKE_CURRENT_LIST_DIR}/BinderyAidl.cmake")
if(TARGET Bindery::bindery)
    return()
endif()

get_filename_component(_bindery_libdir "${CMAKE_CURRENT_LIST_DIR}/../.." REALPATH)
get_filename_component(_bindery_prefix "${_bindery_libdir}/@LIBDIR_TO_PREFIX@" ABSOLUTE)

add_library(Bindery::bindery SHARED IMPORTED)
set_target_properties(Bindery::bindery PROPERTIES
    IMPORTED_LOCATION "${_bindery_libdir}/libbindery.so.@VERSION@"
    IMPORTED_SONAME "@SONAME@"
    INTERFACE_INCLUDE_DIRECTORIES "${_bindery_prefix}/include")

add_library(Bindery::static STATIC IMPORTED)
set_target_properties(Bindery::static PROPERTIES
    IMPORTED_LOCATION "${_bindery_libdir}/libbindery.a"
    INTERFACE_INCLUDE_DIRECTORIES "${_bindery_prefix}/include"
    INTERFACE_LINK_LIBRARIES "-pthread;dl;m")

find_program(BINDERY_EXECUTABLE bindery HINTS "${_bindery_prefix}/bin"
    DOC "The bindery command, which compiles AIDL")
unset(_bindery_libdir)
unset(_bindery_prefix)
