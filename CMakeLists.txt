cmake_minimum_required(VERSION 3.20)
project(mapf_auction_ros)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)

set(interface_dependencies action_msgs builtin_interfaces geometry_msgs nav_msgs std_msgs)
foreach(dependency ${interface_dependencies})
  find_package(${dependency} REQUIRED)
endforeach()
file(GLOB interfaces CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}"
  msg/*.msg srv/*.srv action/*.action)
include(cmake/python_only.cmake)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces} DEPENDENCIES ${interface_dependencies})

# rosidl would export numpy's include folder, which CMake refuses if a virtual environment in the
# checkout holds it. Packages that use our interfaces find numpy by themselves.
set(python_bindings ${PROJECT_NAME}__rosidl_generator_py)
get_target_property(includes ${python_bindings} INTERFACE_INCLUDE_DIRECTORIES)
if(includes)
  set_property(TARGET ${python_bindings} PROPERTY INTERFACE_INCLUDE_DIRECTORIES
    "$<BUILD_INTERFACE:${includes}>")
endif()

# rosidl has already claimed the Python package of this name, so ament_python_install_package
# would clash with it. Our modules go into the same folder, and our __init__.py replaces its own.
ament_get_python_install_dir(python_dir)
install(DIRECTORY ${PROJECT_NAME} DESTINATION "${python_dir}" PATTERN __pycache__ EXCLUDE)

function(install_entry_point path verb)
  configure_file(cmake/entry_point.py.in "${PROJECT_BINARY_DIR}/entry_points/${path}" @ONLY
    FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE
      WORLD_READ WORLD_EXECUTE)
  get_filename_component(folder "${path}" DIRECTORY)
  install(PROGRAMS "${PROJECT_BINARY_DIR}/entry_points/${path}" DESTINATION "${folder}")
endfunction()

install_entry_point(bin/mapf-auction "")
foreach(node planner simulator follower nav2_adapter web)
  string(REPLACE _ - verb ${node})
  install_entry_point(lib/${PROJECT_NAME}/${node} ${verb})
endforeach()

install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME} PATTERN __pycache__ EXCLUDE)

if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  ament_add_pytest_test(pytest test TIMEOUT 3600)
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
