;; Tests a page of numbers against a range, two at a time. sweep.ts says where things lie in the memory.
(module
  (memory (export "memory") 1)

  ;; Reads the numbers in the first $bytes, and writes a bit for each after them.
  (func (export "mark") (param $bytes i32) (param $from f64) (param $to f64)
    (local $low v128) (local $high v128) (local $pair v128) (local $at i32) (local $out i32) (local $bits i32)
    (local.set $low (f64x2.splat (local.get $from)))
    (local.set $high (f64x2.splat (local.get $to)))
    (local.set $out (local.get $bytes))

    ;; Each turn takes four pairs, and gives a byte.
    (loop $next
      (local.set $pair (v128.load (local.get $at)))
      (i64x2.bitmask
        (v128.and (f64x2.ge (local.get $pair) (local.get $low)) (f64x2.le (local.get $pair) (local.get $high))))

      (local.set $pair (v128.load offset=16 (local.get $at)))
      (i64x2.bitmask
        (v128.and (f64x2.ge (local.get $pair) (local.get $low)) (f64x2.le (local.get $pair) (local.get $high))))
      (i32.or (i32.shl (i32.const 2)))

      (local.set $pair (v128.load offset=32 (local.get $at)))
      (i64x2.bitmask
        (v128.and (f64x2.ge (local.get $pair) (local.get $low)) (f64x2.le (local.get $pair) (local.get $high))))
      (i32.or (i32.shl (i32.const 4)))

      (local.set $pair (v128.load offset=48 (local.get $at)))
      (i64x2.bitmask
        (v128.and (f64x2.ge (local.get $pair) (local.get $low)) (f64x2.le (local.get $pair) (local.get $high))))
      (i32.or (i32.shl (i32.const 6)))

      (local.set $bits)
      (i32.store8 (local.get $out) (local.get $bits))
      (local.set $out (i32.add (local.get $out) (i32.const 1)))
      (local.set $at (i32.add (local.get $at) (i32.const 64)))
      (br_if $next (i32.lt_u (local.get $at) (local.get $bytes))))))
