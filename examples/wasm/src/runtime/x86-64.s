
# Starts a program, and stands in for the few functions of the C library that it may call.
# The stack has a guard below it. A fault goes to a handler on a stack of its own, which traps.
	.text
	.globl __burg_start
__burg_start:
	movq %rsp, %rbx
	leaq .Lstack_top(%rip), %rsp
	leaq .Lguard(%rip), %rdi
	movl $1 << 24, %esi
	xorl %edx, %edx
	call mprotect
	leaq .Lsignal_stack(%rip), %rdi
	xorl %esi, %esi
	call .Lsigaltstack
	movl $11, %edi			# SIGSEGV
	leaq .Laction(%rip), %rsi
	xorl %edx, %edx
	movl $8, %ecx
	call .Lrt_sigaction
	movq (%rbx), %rdi
	leaq 8(%rbx), %rsi
	call __burg_main
	xorl %edi, %edi
	jmp _exit
.Lhandler:
	ud2
__burg_write:
	movq %rdi, %rsi
	movl $1, %edi
	movl $8, %edx
	jmp write

	.macro system name, number
\name:
	movl $\number, %eax
	movq %rcx, %r10
	syscall
	ret
	.endm
	system read, 0
	system write, 1
	system mmap, 9
	system mprotect, 10
	system .Lrt_sigaction, 13
	system .Lsigaltstack, 131
	system clock_gettime, 228
	system _exit, 231
	system getrandom, 318

	.section .rodata
	.balign 8
.Lsignal_stack:
	.quad .Lhandler_stack, 0, 1 << 16
.Laction:
	.quad .Lhandler, 0x0c000000, 0, 0	# SA_ONSTACK, and SA_RESTORER, which the kernel insists on
	.section .burg_stack, "aw", @nobits
	.balign 4096
.Lhandler_stack:
	.skip 1 << 16
.Lguard:
	.skip (1 << 24) + (1 << 23)
.Lstack_top:
