
	.text
	.globl __burg_start
__burg_start:
	.option push
	.option norelax
	lla gp, __global_pointer$	# the linker may address data from it
	.option pop
	call __burg_main
	li a0, 0
	li a7, 93			# exit
	ecall
__burg_put:
	addi sp, sp, -16
	sw a0, 0(sp)
	sw a1, 4(sp)
	li a0, 1
	mv a1, sp
	li a2, 8
	li a7, 64			# write
	ecall
	addi sp, sp, 16
	ret
