;; A package of one model, with the Int64 field `x`, the entry point `Go`, the event source `fired`, the
;; event sink `add` and the operation `Take(Int64)`. `support.rs` fills in the @PARTS@ and the «strings»,
;; declares the imports that are used, and exports the functions that are named as in wit/.
;;
;; Memory: zeros at 0, results of imports at 128, results of exports at 256, free for tests at 512, each
;; instance's `x` and handles at its key from 2048, the shared variables at 15344, the inbox from 15360,
;; strings from 16384, and the heap from 32768.
(memory (export "memory") 1)
(table 1 funcref)
(global $heap (mut i32) (i32.const 32768))

(func (export "cabi_realloc") (param i32 i32 i32) (param $size i32) (result i32)
  (if (i32.gt_u (i32.add (global.get $heap) (local.get $size)) (i32.const 65000))
    (then (global.set $heap (i32.const 32768))))
  (global.get $heap)
  (global.set $heap (i32.and (i32.add (i32.add (global.get $heap) (local.get $size)) (i32.const 7)) (i32.const -8))))

(func $result (result i32) (i32.load (i32.const 132)))
(func $threw (result i32) (i32.load8_u (i32.const 128)))
(func $find (param i32 i32) (result i32)
  (call $resolver.resolve-absolute (local.get 0) (local.get 1) (i32.const 128))
  (call $result))
(func $execute_path (param i32 i32)
  (call $objects.execute (call $find (local.get 0) (local.get 1)) (i32.const 128)))
(func $add (param $key i32) (param $amount i64)
  (i64.store (local.get $key) (i64.add (i64.load (local.get $key)) (local.get $amount))))
(func $say (param i32 i32) (call $logger.log (i32.const 0) (local.get 0) (local.get 1) (i32.const 0)))
(func $pair (param $first i32) (param $second i32) (result i32)
  (i32.store (i32.const 256) (local.get $first))
  (i32.store (i32.const 260) (local.get $second))
  (i32.const 256))

(func $library.describe (result i32)
  @START@
  (memory.fill (i32.const 256) (i32.const 0) (i32.const 32))
  (call $pair «@NAME@»))

(func $library.initialise (param $first i32) (result i32)
  (if (local.get $first) (then
    (call $simulator.register-factory (i64.const 0) (i64.const @UUID@) «Model» «» «test::Model»
      (i32.const 0) «» (i32.const 0) (i32.const 0) (i32.const 128))))
  (i32.const 0))

(func $component.create-instance (param i64 i64) (param $this i32) (result i32) (local $key i32)
  (local.set $key (i32.add (i32.const 2048) (i32.mul (i32.rem_u (local.get $this) (i32.const 800)) (i32.const 16))))
  (call $direct.publish-field-at (local.get $this) «x» «» (i32.const 8) «»
    (i32.const 3) (i32.const 1) (i32.const 1) (i32.const 1) (local.get $key) (;x;) (local.get $key) (i32.const 128))
  (i32.store offset=8 (local.get $key) (call $result))
  (call $publication.publish-event-source (local.get $this) «fired» «» (i32.const 1) (i32.const 8)
    (local.get $key) (i32.const 128))
  (i32.store offset=12 (local.get $key) (call $result))
  (call $publication.publish-event-sink (local.get $this) «add» «» (i32.const 1) (i32.const 8)
    (local.get $key) (i32.const 128))
  (call $publication.publish-entry-point (local.get $this) «Go» «» (local.get $key) (i32.const 128))
  (memory.fill (i32.const 256) (i32.const 0) (i32.const 32))
  (i32.store (i32.const 272) (i32.const 8))
  (call $publication.publish-operation (local.get $this) «Take» «» (i32.const 3) «»
    (call $pair «amount») (i32.const 1) (local.get $key) (i32.const 128))
  (call $pair (i32.const 0) (local.get $key)))

(func $features.execute (param $key i32) (local $a i32) (local $b i32)
  @GO@)

(func $features.notify (param $key i32) (param i32 i32 i32) (param $amount i64) (param i32)
  (call $add (local.get $key) (local.get $amount)))

(func $features.invoke (param $key i32) (param $data i32) (param i32) (result i32)
  (call $add (local.get $key) (i64.load (local.get $data)))
  (i32.const 0))

(func $features.read-fields (param $slices i32) (param i32) (result i32)
  (call $pair (i32.load (local.get $slices)) (i32.const 8)))

(func $features.write-fields (param $slices i32) (param $count i32) (param $data i32) (param i32)
  (loop $next (if (local.get $count) (then
    (i64.store (i32.load (local.get $slices)) (i64.load (local.get $data)))
    (local.set $slices (i32.add (local.get $slices) (i32.const 12)))
    (local.set $data (i32.add (local.get $data) (i32.const 8)))
    (local.set $count (i32.sub (local.get $count) (i32.const 1)))
    (br $next)))))

(func $inbox (param $start i32) (param $size i32)
  (i32.store (i32.const 15352) (local.get $start))
  (i32.store (i32.const 15356) (local.get $size)))

(func $direct-path.share (result i32)
  (call $inbox (i32.const 15360) (i32.const 1000))
  (i32.store (i32.const 264) (;thrown;) (i32.const 15348))
  (call $pair (i32.const 15344) (i32.const 15352)))

(func $direct-path.serve-simple (param $key i32) (param i32) (param $amount i64) (param i64 i64 i64) (result i64)
  (call $add (local.get $key) (local.get $amount))
  (i64.const 0))

(func $direct-path.serve-packed (param $key i32) (param i32) (result i32)
  (call $add (local.get $key) (i64.load (i32.const 15360)))
  (i32.const 0))

;; A group takes the whole inbox.
(func $direct-path.run (param $count i32) (param $rounds i32) (param i64 i64) (result i32) (local $done i32)
  (call $inbox (i32.const 15360) (i32.const 0))
  (loop $next
    (i32.store (i32.const 15360) (;position;) (local.get $done))
    (call $features.execute
      (i32.load offset=15368 (i32.mul (i32.rem_u (local.get $done) (local.get $count)) (i32.const 4))))
    (local.set $done (i32.add (local.get $done) (i32.const 1)))
    (if (i32.lt_u (local.get $done) (i32.mul (local.get $count) (local.get $rounds)))
      (then (br_if $next (i32.eqz (;stop;) (i32.load (i32.const 15364)))))))
  (call $inbox (i32.const 15360) (i32.const 1000))
  (;done;) (local.get $done))
