cmake_minimum_required(VERSION 3.20)
project(map_msgs)
set(dependencies std_msgs)
include(../interfaces.cmake)
