# Leave the C++ type supports out of the interfaces: they are half of the build, and Python uses none.
option(MAPF_PYTHON_ONLY "Build the interfaces for Python alone" OFF)
if(MAPF_PYTHON_ONLY)
  list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces EXCLUDE REGEX "^[a-z_]+_cpp:")
endif()
