// Prepares memory for C, and calls main. The symbols come from link.ld.
#include <stdint.h>

extern uint32_t data_image[], data_start[], data_end[], bss_start[], bss_end[];

int main(void);

__attribute__((used)) static void start(void) {
	const uint32_t *from = data_image;
	for (volatile uint32_t *to = data_start; to < data_end; to++) *to = *from++;
	for (volatile uint32_t *to = bss_start; to < bss_end; to++) *to = 0;
	main();
	for (;;) __asm__ volatile("wfi");
}

__attribute__((naked)) void reset(void) { __asm__("la sp, stack_top\n j start"); }
