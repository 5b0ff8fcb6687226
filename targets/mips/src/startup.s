
	.text
	.option pic0
	.globl __burg_start
__burg_start:
	jal __burg_main
	addiu $sp, $sp, -16
	addiu $a0, $zero, 0
	addiu $v0, $zero, 4001		# exit
	syscall
__burg_write:
	or $a1, $a0, $zero
	addiu $a0, $zero, 1
	addiu $a2, $zero, 8
	addiu $v0, $zero, 4004		# write
	syscall
	jr $ra
	nop
