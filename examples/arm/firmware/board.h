// The registers that the firmware sees. Angles are in microradians, speeds in microradians a second.
#pragma once
#include <stdint.h>

// The interface to the arm, as in board.go.
struct board {
	int32_t position, target;
	int32_t order;   // the speed that the drive is to hold
	uint32_t grip;   // 1 closes the gripper
	uint32_t events; // they interrupt, until a one is written to them
	uint32_t sample_cycles, busy_cycles;
};
#define BOARD ((volatile struct board *)0x40000000)

enum { ARRIVED = 1, GRIPPED = 2, HOME = 4 };

// The low and the high word of the timer's alarm.
#define MTIMECMP ((volatile uint32_t *)0x02004000)

// Causes of interrupts, which are also their bits in mie.
enum { TIMER_INTERRUPT = 7, EXTERNAL_INTERRUPT = 11 };
#define INTERRUPT 0x80000000u
#define MSTATUS_MIE 8

#define READ_CSR(name) ({ uint32_t value; __asm__ volatile("csrr %0, " #name : "=r"(value)); value; })
#define WRITE_CSR(name, value) __asm__ volatile("csrw " #name ", %0" : : "r"(value) : "memory")
