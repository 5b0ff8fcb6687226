
! Starts a program, and stands in for the few functions of the C library that it may call.
	.text
	.globl __burg_start
__burg_start:
	ld [%sp+64], %o0
	add %sp, 68, %o1
	call __burg_main
	sub %sp, 96, %sp
	ba _exit
	mov 0, %o0
__burg_write:
	mov %o0, %o1
	mov 1, %o0
	ba write
	mov 8, %o2

	.macro system name, number
\name:
	mov \number, %g1
	ta 0x10
	bcs,a .+8
	mov -1, %o0
	retl
	nop
	.endm
	system read, 3
	system write, 4
	system _exit, 188
	system clock_gettime, 257
	system getrandom, 347
