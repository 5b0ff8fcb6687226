
	.text
	.globl __burg_start
__burg_start:
	leaq .Lstack+134217728(%rip), %rsp	# room for the largest frame
	call __burg_main
	xorl %edi, %edi
	movl $60, %eax				# exit
	syscall
__burg_put:
	movl %edi, -8(%rsp)
	movl %esi, -4(%rsp)
	movl $1, %edi
	leaq -8(%rsp), %rsi
	movl $8, %edx
	movl $1, %eax				# write
	syscall
	ret
	.section .burg_stack, "aw", @nobits
	.balign 16
.Lstack:
	.skip 134217728
