# Builds the image from these sources alone: the linker is called directly, so that no library comes in.
ZIG ?= python3 -m ziglang
IMAGE ?= ../resources/firmware.elf
OBJECTS ?= ../../../build/arm-firmware
FLAGS = -target riscv32-freestanding -mcpu=generic_rv32+m+zicsr -mabi=ilp32 -O2 -g0 -ffreestanding -Wall -Wextra -Werror

$(IMAGE): $(OBJECTS)/start.o $(OBJECTS)/main.o link.ld
	$(ZIG) ld.lld --strip-all --nmagic -T link.ld $(filter %.o,$^) -o $@
	chmod -x $@

$(OBJECTS)/%.o: %.c board.h Makefile
	mkdir -p $(OBJECTS)
	$(ZIG) cc $(FLAGS) -c $< -o $@
