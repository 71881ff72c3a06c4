// Moves the arm to its target, grips, and returns. All control happens in interrupts; main checks the ROM meanwhile.
#include "board.h"

enum { CRUISE = 1500000, RAMP = CRUISE / 8, CREEP = 250000, RETURN = -1000000 };

static enum { ADVANCING, GRIPPING, RETURNING, PARKED } phase;
static int32_t order;
static uint64_t next_sample;
static volatile uint32_t last_sample; // the low word of its time

static int32_t min(int32_t a, int32_t b) { return a < b ? a : b; }
static int32_t max(int32_t a, int32_t b) { return a > b ? a : b; }

static void enter(int next_phase, int32_t speed) {
	BOARD->order = order = speed;
	phase = next_phase;
}

static void schedule_sample(void) {
	last_sample = (uint32_t)next_sample;
	next_sample += BOARD->sample_cycles;
	MTIMECMP[1] = UINT32_MAX; // No alarm while the halves disagree.
	MTIMECMP[0] = (uint32_t)next_sample;
	MTIMECMP[1] = (uint32_t)(next_sample >> 32);
}

// The speed rises, stays, and then falls with the distance that is left.
static void sample(void) {
	if (phase == ADVANCING) {
		int32_t approach = max((BOARD->target - BOARD->position) / 2, CREEP);
		order = min(min(order + RAMP, CRUISE), approach);
	}
	BOARD->order = order;
	schedule_sample();
}

static void react(void) {
	uint32_t events = BOARD->events;
	if (events & ARRIVED && phase == ADVANCING) {
		enter(GRIPPING, 0);
		BOARD->grip = 1;
	}
	if (events & GRIPPED && phase == GRIPPING) enter(RETURNING, RETURN);
	if (events & HOME && phase == RETURNING) enter(PARKED, 0);
	BOARD->events = events;
}

__attribute__((interrupt("machine"), aligned(4))) static void on_trap(void) {
	switch (READ_CSR(mcause)) {
	case INTERRUPT | EXTERNAL_INTERRUPT: react(); break;
	case INTERRUPT | TIMER_INTERRUPT: sample(); break;
	}
}

// Adds the next word of the ROM to a CRC-32. Each pass must give the sum of the one before.
static void check_rom(void) {
	extern const uint32_t code_start[], code_end[];
	static const uint32_t *next = code_start;
	static uint32_t sum, previous;

	sum ^= *next++;
	for (int bit = 0; bit < 32; bit++) sum = sum >> 1 ^ (0xedb88320 & -(sum & 1));
	if (next < code_end) return;
	if (previous && sum != previous) __builtin_trap();
	previous = sum;
	sum = 0;
	next = code_start;
}

int main(void) {
	const uint32_t busy_cycles = BOARD->busy_cycles;
	WRITE_CSR(mtvec, on_trap);
	WRITE_CSR(mie, 1 << TIMER_INTERRUPT | 1 << EXTERNAL_INTERRUPT);
	enter(ADVANCING, 0);
	schedule_sample();
	WRITE_CSR(mstatus, MSTATUS_MIE);
	for (;;) {
		while (READ_CSR(time) - last_sample < busy_cycles) check_rom();
		__asm__ volatile("wfi" ::: "memory");
	}
}
