cmake_minimum_required(VERSION 3.16)
project(reconstruct LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)

find_package(polybasis 1.2 REQUIRED)
find_package(Threads REQUIRED)

add_executable(relax relax.cpp particles.cpp)
target_link_libraries(relax PRIVATE polybasis::polybasis)

add_executable(reconstruct main.cpp reconstruction.cpp)
target_link_libraries(reconstruct PRIVATE polybasis::polybasis Threads::Threads)

add_executable(images_to_map images_to_map.cpp)
target_link_libraries(images_to_map PRIVATE polybasis::polybasis)

enable_testing()
add_test(NAME relax COMMAND relax)
add_test(NAME reconstruct COMMAND reconstruct)
add_test(NAME images_to_map COMMAND images_to_map)
