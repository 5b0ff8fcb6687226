;; What takes too many instructions to write in line: the operators of bulk memory, and WASI. Each is
;; exported by its name, and works on the memory of the module that needs it.
(module
  ;; The translator writes these in line. An i64 here is an address of the machine.
  (import "host" "buffer" (func $buffer (result i64)))                ;; 4,096 bytes to pass to C
  (import "host" "arguments" (func $arguments (result i64)))          ;; argc and argv, as two words
  (import "host" "word" (func $word (param i64 i32) (result i64)))    ;; one of an array of words
  (import "host" "byte" (func $byte (param i64 i32) (result i32)))
  (import "host" "set_byte" (func $set_byte (param i64 i32 i32)))
  ;; Functions of C's library. Each i64 stands for a word of the machine.
  (import "c" "read" (func $read (param i32 i64 i64) (result i64)))
  (import "c" "write" (func $write (param i32 i64 i64) (result i64)))
  (import "c" "getrandom" (func $getrandom (param i64 i64 i32) (result i64)))
  (import "c" "clock_gettime" (func $clock_gettime (param i32 i64) (result i32)))
  (import "c" "_exit" (func $exit (param i32)))
  (memory 0)

  (func (export "memory.fill") (param $to i32) (param $byte i32) (param $n i32) (local $eight i64)
    (if (i64.gt_u (i64.add (i64.extend_i32_u (local.get $to)) (i64.extend_i32_u (local.get $n)))
                  (i64.shl (i64.extend_i32_u (memory.size)) (i64.const 16)))
      (then unreachable))
    (local.set $eight (i64.mul (i64.extend_i32_u (i32.and (local.get $byte) (i32.const 255))) (i64.const 0x0101010101010101)))
    (if (i32.ge_u (local.get $n) (i32.const 8))
      (then (loop $words
        (local.set $n (i32.sub (local.get $n) (i32.const 8)))
        (i64.store align=1 (i32.add (local.get $to) (local.get $n)) (local.get $eight))
        (br_if $words (i32.ge_u (local.get $n) (i32.const 8))))))
    (if (local.get $n)
      (then (loop $bytes
        (local.set $n (i32.sub (local.get $n) (i32.const 1)))
        (i32.store8 (i32.add (local.get $to) (local.get $n)) (local.get $byte))
        (br_if $bytes (local.get $n))))))

  (func (export "memory.copy") (param $to i32) (param $from i32) (param $n i32) (local $end i32)
    (if (i64.gt_u (i64.add (i64.extend_i32_u (select (local.get $to) (local.get $from) (i32.gt_u (local.get $to) (local.get $from))))
                           (i64.extend_i32_u (local.get $n)))
                  (i64.shl (i64.extend_i32_u (memory.size)) (i64.const 16)))
      (then unreachable))
    ;; Backwards if the destination starts within the source.
    (if (i32.lt_u (i32.sub (local.get $to) (local.get $from)) (local.get $n))
      (then
        (if (i32.ge_u (local.get $n) (i32.const 8))
          (then (loop $words
            (local.set $n (i32.sub (local.get $n) (i32.const 8)))
            (i64.store align=1 (i32.add (local.get $to) (local.get $n)) (i64.load align=1 (i32.add (local.get $from) (local.get $n))))
            (br_if $words (i32.ge_u (local.get $n) (i32.const 8))))))
        (if (local.get $n)
          (then (loop $bytes
            (local.set $n (i32.sub (local.get $n) (i32.const 1)))
            (i32.store8 (i32.add (local.get $to) (local.get $n)) (i32.load8_u (i32.add (local.get $from) (local.get $n))))
            (br_if $bytes (local.get $n)))))
        (return)))
    (local.set $end (i32.add (local.get $from) (i32.and (local.get $n) (i32.const -8))))
    (if (i32.ne (local.get $from) (local.get $end))
      (then (loop $words
        (i64.store align=1 (local.get $to) (i64.load align=1 (local.get $from)))
        (local.set $to (i32.add (local.get $to) (i32.const 8)))
        (br_if $words (i32.ne (local.tee $from (i32.add (local.get $from) (i32.const 8))) (local.get $end))))))
    (local.set $end (i32.add (local.get $from) (i32.and (local.get $n) (i32.const 7))))
    (if (i32.ne (local.get $from) (local.get $end))
      (then (loop $bytes
        (i32.store8 (local.get $to) (i32.load8_u (local.get $from)))
        (local.set $to (i32.add (local.get $to) (i32.const 1)))
        (br_if $bytes (i32.ne (local.tee $from (i32.add (local.get $from) (i32.const 1))) (local.get $end)))))))

  ;; It is also given the segment's address and its present size.
  (func $copy_in (export "memory.init") (param $to i32) (param $from i32) (param $n i32) (param $segment i64) (param $size i32)
    (if (i32.or (i64.gt_u (i64.add (i64.extend_i32_u (local.get $to)) (i64.extend_i32_u (local.get $n)))
                          (i64.shl (i64.extend_i32_u (memory.size)) (i64.const 16)))
                (i64.gt_u (i64.add (i64.extend_i32_u (local.get $from)) (i64.extend_i32_u (local.get $n)))
                          (i64.extend_i32_u (local.get $size))))
      (then unreachable))
    (if (local.get $n)
      (then (loop $bytes
        (local.set $n (i32.sub (local.get $n) (i32.const 1)))
        (i32.store8 (i32.add (local.get $to) (local.get $n)) (call $byte (local.get $segment) (i32.add (local.get $from) (local.get $n))))
        (br_if $bytes (local.get $n))))))

  ;; WASI. The descriptors 0, 1 and 2 are all that there is. The errors are 8 for a bad descriptor,
  ;; 28 for a bad argument, 29 for a failure of the system, and 70 for a stream that cannot seek.

  (func (export "args_sizes_get") (param $count i32) (param $bytes i32) (result i32)
    (local $n i32) (local $at i32) (local $total i32)
    (block $done (loop $arguments
      (br_if $done (i32.eq (local.get $n) (i32.wrap_i64 (call $word (call $arguments) (i32.const 0)))))
      (local.set $at (i32.const 0))
      (loop $bytes
        (call $byte (call $word (call $word (call $arguments) (i32.const 1)) (local.get $n)) (local.get $at))
        (local.set $at (i32.add (local.get $at) (i32.const 1)))
        (br_if $bytes))
      (local.set $total (i32.add (local.get $total) (local.get $at)))
      (local.set $n (i32.add (local.get $n) (i32.const 1)))
      (br $arguments)))
    (i32.store (local.get $count) (local.get $n))
    (i32.store (local.get $bytes) (local.get $total))
    (i32.const 0))

  (func (export "args_get") (param $pointers i32) (param $text i32) (result i32)
    (local $n i32) (local $at i32) (local $byte i32)
    (block $done (loop $arguments
      (br_if $done (i32.eq (local.get $n) (i32.wrap_i64 (call $word (call $arguments) (i32.const 0)))))
      (i32.store (i32.add (local.get $pointers) (i32.shl (local.get $n) (i32.const 2))) (local.get $text))
      (local.set $at (i32.const 0))
      (loop $bytes
        (local.set $byte (call $byte (call $word (call $word (call $arguments) (i32.const 1)) (local.get $n)) (local.get $at)))
        (i32.store8 (local.get $text) (local.get $byte))
        (local.set $text (i32.add (local.get $text) (i32.const 1)))
        (local.set $at (i32.add (local.get $at) (i32.const 1)))
        (br_if $bytes (local.get $byte)))
      (local.set $n (i32.add (local.get $n) (i32.const 1)))
      (br $arguments)))
    (i32.const 0))

  (func (export "environ_sizes_get") (param $count i32) (param $bytes i32) (result i32)
    (i32.store (local.get $count) (i32.const 0))
    (i32.store (local.get $bytes) (i32.const 0))
    (i32.const 0))

  (func (export "environ_get") (param i32 i32) (result i32) (i32.const 0))

  ;; WASI and Linux number their four clocks alike.
  (func (export "clock_time_get") (param $clock i32) (param $precision i64) (param $time i32) (result i32)
    (if (i32.gt_u (local.get $clock) (i32.const 3)) (then (return (i32.const 28))))
    (if (call $clock_gettime (local.get $clock) (call $buffer)) (then (return (i32.const 29))))
    (i64.store (local.get $time)
      (i64.add (i64.mul (call $word (call $buffer) (i32.const 0)) (i64.const 1000000000)) (call $word (call $buffer) (i32.const 1))))
    (i32.const 0))

  (func (export "clock_res_get") (param $clock i32) (param $resolution i32) (result i32)
    (if (i32.gt_u (local.get $clock) (i32.const 3)) (then (return (i32.const 28))))
    (i64.store (local.get $resolution) (i64.const 1))
    (i32.const 0))

  ;; It gathers up to a buffer's worth, and the caller comes again with the rest.
  (func (export "fd_write") (param $fd i32) (param $vector i32) (param $count i32) (param $written i32) (result i32)
    (local $n i32) (local $at i32)
    (if (i32.gt_u (i32.sub (local.get $fd) (i32.const 1)) (i32.const 1)) (then (return (i32.const 8))))
    (block $full (loop $vectors
      (br_if $full (i32.eqz (local.get $count)))
      (local.set $at (i32.const 0))
      (block $next (loop $bytes
        (br_if $next (i32.eq (local.get $at) (i32.load offset=4 (local.get $vector))))
        (br_if $full (i32.eq (local.get $n) (i32.const 4096)))
        (call $set_byte (call $buffer) (local.get $n) (i32.load8_u (i32.add (i32.load (local.get $vector)) (local.get $at))))
        (local.set $n (i32.add (local.get $n) (i32.const 1)))
        (local.set $at (i32.add (local.get $at) (i32.const 1)))
        (br $bytes)))
      (local.set $vector (i32.add (local.get $vector) (i32.const 8)))
      (local.set $count (i32.sub (local.get $count) (i32.const 1)))
      (br $vectors)))
    (local.set $n (i32.wrap_i64 (call $write (local.get $fd) (call $buffer) (i64.extend_i32_u (local.get $n)))))
    (if (i32.lt_s (local.get $n) (i32.const 0)) (then (return (i32.const 29))))
    (i32.store (local.get $written) (local.get $n))
    (i32.const 0))

  ;; It reads into the first vector that has room.
  (func (export "fd_read") (param $fd i32) (param $vector i32) (param $count i32) (param $read i32) (result i32)
    (local $n i32)
    (if (local.get $fd) (then (return (i32.const 8))))
    (block $found (loop $vectors
      (br_if $found (i32.eqz (local.get $count)))
      (br_if $found (local.tee $n (i32.load offset=4 (local.get $vector))))
      (local.set $vector (i32.add (local.get $vector) (i32.const 8)))
      (local.set $count (i32.sub (local.get $count) (i32.const 1)))
      (br $vectors)))
    (local.set $n (select (local.get $n) (i32.const 4096) (i32.lt_u (local.get $n) (i32.const 4096))))
    (local.set $n (i32.wrap_i64 (call $read (i32.const 0) (call $buffer) (i64.extend_i32_u (local.get $n)))))
    (if (i32.lt_s (local.get $n) (i32.const 0)) (then (return (i32.const 29))))
    (if (local.get $n)
      (then (call $copy_in (i32.load (local.get $vector)) (i32.const 0) (local.get $n) (call $buffer) (local.get $n))))
    (i32.store (local.get $read) (local.get $n))
    (i32.const 0))

  (func (export "random_get") (param $to i32) (param $wanted i32) (result i32) (local $n i32)
    (block $done (loop $more
      (br_if $done (i32.eqz (local.get $wanted)))
      (local.set $n (select (local.get $wanted) (i32.const 4096) (i32.lt_u (local.get $wanted) (i32.const 4096))))
      (local.set $n (i32.wrap_i64 (call $getrandom (call $buffer) (i64.extend_i32_u (local.get $n)) (i32.const 0))))
      (if (i32.le_s (local.get $n) (i32.const 0)) (then (return (i32.const 29))))
      (call $copy_in (local.get $to) (i32.const 0) (local.get $n) (call $buffer) (local.get $n))
      (local.set $to (i32.add (local.get $to) (local.get $n)))
      (local.set $wanted (i32.sub (local.get $wanted) (local.get $n)))
      (br $more)))
    (i32.const 0))

  ;; The stream is of an unknown kind, and may be read (2) or written (64).
  (func (export "fd_fdstat_get") (param $fd i32) (param $status i32) (result i32)
    (if (i32.gt_u (local.get $fd) (i32.const 2)) (then (return (i32.const 8))))
    (i64.store (local.get $status) (i64.const 0))
    (i64.store offset=8 (local.get $status) (select (i64.const 64) (i64.const 2) (local.get $fd)))
    (i64.store offset=16 (local.get $status) (i64.const 0))
    (i32.const 0))

  (func (export "fd_seek") (param $fd i32) (param i64 i32 i32) (result i32)
    (select (i32.const 8) (i32.const 70) (i32.gt_u (local.get $fd) (i32.const 2))))

  (func (export "fd_close") (param $fd i32) (result i32)
    (select (i32.const 8) (i32.const 0) (i32.gt_u (local.get $fd) (i32.const 2))))

  (func (export "fd_prestat_get") (param i32 i32) (result i32) (i32.const 8))
  (func (export "sched_yield") (result i32) (i32.const 0))
  (func (export "proc_exit") (param i32) (call $exit (local.get 0)) unreachable))
