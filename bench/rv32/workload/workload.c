// A mix of what firmware does: a checksum, sorting, a fixed-point filter, a sieve and calls.
// It ends with a system call that prints its result, so that the same file runs under qemu-riscv32.
#include <stdint.h>

enum { ROUNDS = 1500, LENGTH = 512, TAPS = 16 };

static int32_t values[LENGTH];
static uint8_t composite[4096];
static uint32_t seed = 1;

static uint32_t next(void) { return seed = seed * 1664525 + 1013904223; }

static uint32_t crc(const uint8_t *data, int length) {
	uint32_t sum = ~0u;
	while (length--) {
		sum ^= *data++;
		for (int bit = 0; bit < 8; bit++) sum = sum >> 1 ^ (0xedb88320 & -(sum & 1));
	}
	return ~sum;
}

static void sort(int32_t *first, int32_t *last) {
	if (first >= last) return;
	int32_t pivot = first[(last - first) / 2], *low = first, *high = last;
	while (low <= high) {
		while (*low < pivot) low++;
		while (*high > pivot) high--;
		if (low <= high) {
			int32_t held = *low;
			*low++ = *high;
			*high-- = held;
		}
	}
	sort(first, high);
	sort(low, last);
}

static uint32_t filter(void) {
	uint32_t total = 0;
	for (int i = TAPS; i < LENGTH; i++) {
		int32_t sum = 0;
		for (int k = 0; k < TAPS; k++) sum += (values[i - k] >> 20) * (values[k] >> 20);
		total += sum / (i + 1);
	}
	return total;
}

static uint32_t primes(uint8_t mark) {
	uint32_t count = 0;
	for (uint32_t n = 2; n < sizeof composite; n++) {
		if (composite[n] == mark) continue;
		count++;
		for (uint32_t multiple = n * n; multiple < sizeof composite; multiple += n) composite[multiple] = mark;
	}
	return count;
}

__attribute__((used)) static uint32_t work(void) {
	uint32_t result = 0;
	for (int round = 0; round < ROUNDS; round++) {
		for (int i = 0; i < LENGTH; i++) values[i] = next();
		result = result * 31 + filter() + primes(1 + round % 255);
		sort(values, values + LENGTH - 1);
		result += crc((const uint8_t *)values, sizeof values / 2);
	}
	return result;
}

__attribute__((used, aligned(16))) static uint8_t stack[8192];

// The result stays in s0. The calls are write(1, sp, 4) and exit(0).
__attribute__((naked)) void _start(void) {
	__asm__("la sp, stack + 8176\n call work\n mv s0, a0\n sw a0, 0(sp)\n"
	        "li a0, 1\n mv a1, sp\n li a2, 4\n li a7, 64\n ecall\n"
	        "li a0, 0\n li a7, 93\n ecall");
}
