CFLAGS += $(shell pkg-config --cflags bindery)
LDLIBS += $(shell pkg-config --libs bindery)

all: tally-service tally-client
