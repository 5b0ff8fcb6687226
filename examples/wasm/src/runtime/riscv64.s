
# Starts a program, and stands in for the few functions of the C library that it may call.
# The stack has a guard below it. A fault goes to a handler on a stack of its own, which traps.
	.text
	.globl __burg_start
__burg_start:
	.option push
	.option norelax
	lla gp, __global_pointer$
	.option pop
	mv s0, sp
	lla sp, .Lstack_top
	lla a0, .Lguard
	li a1, 1 << 24
	li a2, 0
	call mprotect
	lla a0, .Lsignal_stack
	li a1, 0
	call .Lsigaltstack
	li a0, 11			# SIGSEGV
	lla a1, .Laction
	li a2, 0
	li a3, 8
	call .Lrt_sigaction
	ld a0, 0(s0)
	addi a1, s0, 8
	call __burg_main
	li a0, 0
	j _exit
.Lhandler:
	ebreak
__burg_write:
	mv a1, a0
	li a0, 1
	li a2, 8
	j write

	.macro system name, number
\name:
	li a7, \number
	ecall
	ret
	.endm
	system read, 63
	system write, 64
	system _exit, 94
	system clock_gettime, 113
	system .Lsigaltstack, 132
	system .Lrt_sigaction, 134
	system mmap, 222
	system mprotect, 226
	system getrandom, 278

	.section .rodata
	.balign 8
.Lsignal_stack:
	.quad .Lhandler_stack, 0, 1 << 16
.Laction:
	.quad .Lhandler, 0x08000000, 0	# SA_ONSTACK
	.section .burg_stack, "aw", @nobits
	.balign 4096
.Lhandler_stack:
	.skip 1 << 16
.Lguard:
	.skip (1 << 24) + (1 << 23)
.Lstack_top:
