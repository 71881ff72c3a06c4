/* The memory of the arm's processor. It must agree with ROM and RAM in arm.go. */
MEMORY {
	ROM (rx) : ORIGIN = 0x00010000, LENGTH = 16K
	RAM (rw) : ORIGIN = 0x20000000, LENGTH = 4K
}

ENTRY(reset)

SECTIONS {
	.text : {
		code_start = .;
		*(.text .text.* .rodata .rodata.* .srodata .srodata.*)
		. = ALIGN(4);
		code_end = .;
	} > ROM
	.data : ALIGN(4) {
		data_start = .;
		*(.data .data.* .sdata .sdata.*)
		. = ALIGN(4);
		data_end = .;
	} > RAM AT > ROM
	.bss (NOLOAD) : ALIGN(4) {
		bss_start = .;
		*(.bss .bss.* .sbss .sbss.*)
		. = ALIGN(4);
		bss_end = .;
	} > RAM
	data_image = LOADADDR(.data);
	stack_top = ORIGIN(RAM) + LENGTH(RAM);
	/DISCARD/ : { *(.comment .eh_frame .riscv.attributes) }
}
