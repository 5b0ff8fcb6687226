
	.text
	.globl __burg_start
__burg_start:
	save %sp, -96, %sp
	call __burg_main
	nop
	mov 0, %o0
	mov 1, %g1			! exit
	ta 0x10
__burg_put:
	st %o0, [%sp+68]		! the caller has room for its arguments
	st %o1, [%sp+72]
	mov 1, %o0
	add %sp, 68, %o1
	mov 8, %o2
	mov 4, %g1			! write
	ta 0x10
	retl
	nop
