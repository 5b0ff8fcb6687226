
# Starts a program, and stands in for the few functions of the C library that it may call.
	.text
	.option pic0
	.globl __burg_start
__burg_start:
	lw $a0, 0($sp)
	addiu $a1, $sp, 4
	jal __burg_main
	addiu $sp, $sp, -16
	j _exit
	or $a0, $zero, $zero
__burg_write:
	or $a1, $a0, $zero
	addiu $a0, $zero, 1
	j write
	addiu $a2, $zero, 8

	.macro system name, number
\name:
	addiu $v0, $zero, \number
	syscall
	addiu $v1, $zero, -1
	jr $ra
	movn $v0, $v1, $a3
	.endm
	system read, 4003
	system write, 4004
	system _exit, 4246
	system clock_gettime, 4263
	system getrandom, 4353
