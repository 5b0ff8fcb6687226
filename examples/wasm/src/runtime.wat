;; Operators that take too many instructions to write in line. Each is exported by the operator's
;; name, and may use the others as operators.
(module
  ;; Sums of 2, 4 and 8 bits in parallel, then of the four bytes.
  (func (export "i32.popcnt") (param $x i32) (result i32)
    (local.set $x (i32.sub (local.get $x)
      (i32.and (i32.shr_u (local.get $x) (i32.const 1)) (i32.const 0x55555555))))
    (local.set $x (i32.add (i32.and (local.get $x) (i32.const 0x33333333))
      (i32.and (i32.shr_u (local.get $x) (i32.const 2)) (i32.const 0x33333333))))
    (local.set $x (i32.and (i32.add (local.get $x) (i32.shr_u (local.get $x) (i32.const 4)))
      (i32.const 0x0f0f0f0f)))
    (i32.shr_u (i32.mul (local.get $x) (i32.const 0x01010101)) (i32.const 24)))

  (func (export "i32.ctz") (param $x i32) (result i32)
    (i32.popcnt (i32.and (i32.xor (local.get $x) (i32.const -1))
      (i32.sub (local.get $x) (i32.const 1)))))

  ;; Copies the highest bit into all below it, and counts the rest.
  (func (export "i32.clz") (param $x i32) (result i32)
    (local.set $x (i32.or (local.get $x) (i32.shr_u (local.get $x) (i32.const 1))))
    (local.set $x (i32.or (local.get $x) (i32.shr_u (local.get $x) (i32.const 2))))
    (local.set $x (i32.or (local.get $x) (i32.shr_u (local.get $x) (i32.const 4))))
    (local.set $x (i32.or (local.get $x) (i32.shr_u (local.get $x) (i32.const 8))))
    (local.set $x (i32.or (local.get $x) (i32.shr_u (local.get $x) (i32.const 16))))
    (i32.popcnt (i32.xor (local.get $x) (i32.const -1))))

  (func (export "i64.popcnt") (param $x i64) (result i64)
    (i64.extend_i32_u (i32.add (i32.popcnt (i32.wrap_i64 (local.get $x)))
      (i32.popcnt (i32.wrap_i64 (i64.shr_u (local.get $x) (i64.const 32)))))))

  (func (export "i64.ctz") (param $x i64) (result i64)
    (i64.popcnt (i64.and (i64.xor (local.get $x) (i64.const -1))
      (i64.sub (local.get $x) (i64.const 1)))))

  (func (export "i64.clz") (param $x i64) (result i64) (local $high i32)
    (i64.extend_i32_u
      (if (result i32) (local.tee $high (i32.wrap_i64 (i64.shr_u (local.get $x) (i64.const 32))))
        (then (i32.clz (local.get $high)))
        (else (i32.add (i32.clz (i32.wrap_i64 (local.get $x))) (i32.const 32))))))

  (func (export "i64.div_u") (param $n i64) (param $d i64) (result i64)
    (local $bit i64) (local $quotient i64)
    (if (i64.eqz (local.get $d)) (then unreachable))
    (if (i64.lt_u (local.get $n) (local.get $d)) (then (return (i64.const 0))))
    (if (i64.eqz (i64.shr_u (local.get $n) (i64.const 32)))
      (then (return (i64.extend_i32_u
        (i32.div_u (i32.wrap_i64 (local.get $n)) (i32.wrap_i64 (local.get $d)))))))
    ;; Long division, from the first bit of the quotient that can be 1.
    (local.set $bit (i64.sub (i64.clz (local.get $d)) (i64.clz (local.get $n))))
    (local.set $d (i64.shl (local.get $d) (local.get $bit)))
    (local.set $bit (i64.shl (i64.const 1) (local.get $bit)))
    (loop $next
      (if (i64.ge_u (local.get $n) (local.get $d))
        (then
          (local.set $n (i64.sub (local.get $n) (local.get $d)))
          (local.set $quotient (i64.or (local.get $quotient) (local.get $bit)))))
      (local.set $d (i64.shr_u (local.get $d) (i64.const 1)))
      (local.set $bit (i64.shr_u (local.get $bit) (i64.const 1)))
      (br_if $next (i64.ne (local.get $bit) (i64.const 0))))
    (local.get $quotient))

  (func (export "i64.rem_u") (param $n i64) (param $d i64) (result i64)
    (i64.sub (local.get $n) (i64.mul (i64.div_u (local.get $n) (local.get $d)) (local.get $d))))

  ;; A sign is 0 or -1, and (x ^ sign) - sign negates x if it is -1.
  (func (export "i64.div_s") (param $n i64) (param $d i64) (result i64)
    (local $n_sign i64) (local $d_sign i64) (local $sign i64)
    (if (i64.eq (local.get $d) (i64.const -1))
      (then (if (i64.eq (local.get $n) (i64.const 0x8000000000000000)) (then unreachable))))
    (local.set $n_sign (i64.shr_s (local.get $n) (i64.const 63)))
    (local.set $d_sign (i64.shr_s (local.get $d) (i64.const 63)))
    (local.set $sign (i64.xor (local.get $n_sign) (local.get $d_sign)))
    (i64.div_u
      (i64.sub (i64.xor (local.get $n) (local.get $n_sign)) (local.get $n_sign))
      (i64.sub (i64.xor (local.get $d) (local.get $d_sign)) (local.get $d_sign)))
    (i64.sub (i64.xor (local.get $sign)) (local.get $sign)))

  (func (export "i64.rem_s") (param $n i64) (param $d i64) (result i64)
    (if (i64.eq (local.get $d) (i64.const -1)) (then (return (i64.const 0))))
    (i64.sub (local.get $n) (i64.mul (i64.div_s (local.get $n) (local.get $d)) (local.get $d)))))
