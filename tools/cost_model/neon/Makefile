# SPDX-License-Identifier: GPL-3.0-or-later
#
# Builds measure.c for AArch64, and the plugin that counts its blocks, in the current
# folder. The library's CMake would ask for that processor's VOLK and FFTW.

here := $(dir $(MAKEFILE_LIST))
root := $(abspath $(here)../../..)
VPATH := $(root)

patterns := lib/core/error.c lib/core/isa.c lib/core/sized.c lib/cost/*.c lib/plan/*.c \
    lib/stream/*.c lib/stream/*/*.c lib/kernels/*.c lib/kernels/isa/generic.c \
    lib/kernels/isa/neon.c tools/cost_model/measure.c tools/cost_model/neon/counted.c
objects := $(patsubst $(root)/%.c,%.o,$(wildcard $(addprefix $(root)/,$(patterns))))

# Those of a release build. -g1 names the inlined functions.
flags := -std=gnu11 -O3 -DNDEBUG -fPIC -fvisibility=hidden -ffp-contract=off -g1
lib/kernels/isa/neon.o: flags += $(shell sed -n '/properties(kernels.isa.neon.c/,/)$$/p' \
    $(root)/lib/CMakeLists.txt | grep -oP '(?<=[:;"])-[^;>"]+')
# These never run.
lib/kernels/isa/generic.o: flags += -O0

all: measure block_counter.so

measure: $(objects)
	aarch64-linux-gnu-gcc -static $^ -lm -o $@

%.o: %.c lib/CMakeLists.txt tools/cost_model/neon/Makefile
	mkdir -p $(@D)
	aarch64-linux-gnu-gcc $(flags) -MMD -MP -I$(root)/include -I$(root)/lib -I$(here) -c $< -o $@

block_counter.so: tools/cost_model/neon/block_counter.c
	$(CC) -O2 -Wall -Wextra -shared -fPIC $< -o $@

-include $(objects:.o=.d)
