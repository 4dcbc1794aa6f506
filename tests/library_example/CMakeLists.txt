cmake_minimum_required(VERSION 3.22)
project(library_example LANGUAGES CXX)

find_package(qtail 1 REQUIRED)
add_executable(library_example main.cpp)
target_link_libraries(library_example PRIVATE qtail::qtail)
