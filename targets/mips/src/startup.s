
	.text
	.option pic0
	.globl __burg_start
__burg_start:
	jal __burg_main
	addiu $sp, $sp, -16
	addiu $a0, $zero, 0
	addiu $v0, $zero, 4001		# exit
	syscall
__burg_put:
	sw $a0, 0($sp)			# the caller has room for its arguments
	sw $a1, 4($sp)
	addiu $a0, $zero, 1
	or $a1, $sp, $zero
	addiu $a2, $zero, 8
	addiu $v0, $zero, 4004		# write
	syscall
	jr $ra
	nop
