# For those who build with CMake. `smpw build` needs only smpw-package.toml.
cmake_minimum_required(VERSION 3.18)
project({{package}} NONE)
include(cmake/Smpw.cmake)

smpw_add_package({{package}} {{smp}}SOURCES {{folders}} INCLUDE_DIRECTORIES {{folders}})
