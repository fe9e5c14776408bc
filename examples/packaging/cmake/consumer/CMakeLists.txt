# A C program that links an installed polybasis, as a shared library and, if it can, as a static one.
cmake_minimum_required(VERSION 3.16)
project(consumer LANGUAGES C)

find_package(polybasis 1.2 REQUIRED OPTIONAL_COMPONENTS static)

add_executable(consumer ../../subproject/consumer.c)
target_link_libraries(consumer PRIVATE polybasis::polybasis)

if(polybasis_static_FOUND)
  add_executable(static_consumer ../../subproject/consumer.c)
  target_link_libraries(static_consumer PRIVATE polybasis::static)
endif()
