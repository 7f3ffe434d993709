cmake_minimum_required(VERSION 3.18...4.0)
project(sysrel LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
option(SYSREL_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS kernel/*.cpp)
nanobind_add_module(_kernel STABLE_ABI NOMINSIZE ${sources})
target_include_directories(_kernel PRIVATE kernel)
target_link_libraries(_kernel PRIVATE Threads::Threads)

if(NOT MSVC)
  # No fused multiply-add, so that every processor gives the same digits.
  target_compile_options(_kernel PRIVATE -Wall -Wextra -Wno-psabi -ffp-contract=off)
  # A new kind of gate or clock does not build until every switch handles it.
  target_compile_options(_kernel PRIVATE -Werror=switch)
endif()
if(SYSREL_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=undefined)
  target_compile_options(_kernel PRIVATE ${sanitizers} -O1 -g1 -D_GLIBCXX_ASSERTIONS)
  target_link_options(_kernel PRIVATE ${sanitizers})
endif()

install(TARGETS _kernel LIBRARY DESTINATION sysrel)
