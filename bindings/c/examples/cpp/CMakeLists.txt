cmake_minimum_required(VERSION 3.16)
project(tally LANGUAGES CXX)

find_package(Bindery REQUIRED)
bindery_add_aidl(tally SOURCES ../aidl)

add_executable(tally-service tally-service.cpp)
target_link_libraries(tally-service PRIVATE tally)

add_executable(tally-client tally-client.cpp)
target_link_libraries(tally-client PRIVATE tally)
