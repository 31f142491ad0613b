;; A package written as a component, for shapes that no SDK makes. `handmade.rs` fills in the @PARTS@.
;;
;; `invoke` copies its bytes to address 0, runs the code under test unless its key is 0, and gives back all the memory
;; that is in use. The heap starts at 256.
(component
  (import "smpw:smp/logger@1.0.0" (instance $logger
    (export "log" (func (param "sender" u32) (param "message" string) (param "kind" u32)))))
  (core module $heap
    (memory (export "memory") 1)
    (global $end (export "end") (mut i32) (i32.const 256))
    (func (export "realloc") (param $old i32) (param $had i32) (param i32) (param $size i32) (result i32)
      (local $new i32)
      (local.set $new (i32.and (i32.add (global.get $end) (i32.const 7)) (i32.const -8)))
      (global.set $end (i32.add (local.get $new) (local.get $size)))
      (if (i32.ge_u (i32.shr_u (global.get $end) (i32.const 16)) (memory.size))
        (then (drop (memory.grow (i32.add (i32.shr_u (local.get $size) (i32.const 16)) (i32.const 1))))))
      (memory.copy (local.get $new) (local.get $old)
        (select (local.get $had) (local.get $size) (i32.lt_u (local.get $had) (local.get $size))))
      (local.get $new))
    (func (export "same") (param i32) (result i32) (local.get 0)))
  (core instance $heap (instantiate $heap))
  (alias core export $heap "memory" (core memory $memory))
  (alias core export $heap "realloc" (core func $realloc))
  (core func $log (canon lower (func $logger "log") @OPTIONS@))
  @BEFORE@
  (core module $main
    (import "heap" "memory" (memory 1))
    (import "heap" "end" (global $end (mut i32)))
    (import "host" "log" (func $log (param i32 i32 i32 i32)))
    @MODULE@
    (func (export "invoke") (param $key i32) (param $bytes i32) (param $size i32) (result i32)
      (memory.copy (i32.const 0) (local.get $bytes) (local.get $size))
      (if (local.get $key) (then @RUN@))
      (i32.store (i32.const 240) (i32.const 0))
      (i32.store (i32.const 244) (i32.const 0))
      (i32.store (i32.const 248) (global.get $end))
      (i32.const 240))
    (func (export "0>1") (result i32) (i32.const 0))
    (func (export "0>0"))
    (func (export "1>0") (param i32))
    (func (export "1>1") (param i32) (result i32) (i32.const 0))
    (func (export "2>0") (param i32 i32))
    (func (export "2>1") (param i32 i32) (result i32) (i32.const 0))
    (func (export "3>1") (param i32 i32 i32) (result i32) (i32.const 0))
    (func (export "4>0") (param i32 i32 i32 i32))
    (func (export "5>1") (param i32 i32 i32 i32 i32) (result i32) (i32.const 0))
    (func (export "create") (param i64 i64 i32) (result i32) (i32.const 0))
    (func (export "notify") (param i32 i32 i32 i32 i64 i32)))
  (core instance $main (instantiate $main
    (with "heap" (instance $heap)) (with "host" (instance (export "log" (func $log)) @GIVEN@))))

  (type $exception' (record
    (field "name" string) (field "description" string) (field "message" string) (field "sender" (option u32))))
  (type $info' (record
    (field "name" string) (field "version" string) (field "description" string) (field "dependencies" (list string))))
  (type $uuid' (record (field "high" u64) (field "low" u64)))
  (type $slice' (record (field "field" u32) (field "offset" u32) (field "size" u32)))
  (type $any' (variant
    (case "char8" u8) (case "boolean" bool) (case "int8" s8) (case "uint8" u8) (case "int16" s16) (case "uint16" u16)
    (case "int32" s32) (case "uint32" u32) (case "int64" s64) (case "uint64" u64) (case "real32" f32)
    (case "real64" f64) (case "duration" s64) (case "date-time" s64) (case "string8" string)))
  (export $exception "exception" (type $exception'))
  (export $info "package-info" (type $info'))
  (export $uuid "uuid" (type $uuid'))
  (export $slice "slice" (type $slice'))
  (export $any "any-simple" (type $any'))
  (type $done (result (error $exception)))
  (type $data (result (list u8) (error $exception)))

  (func $describe (result $info) (canon lift (core func $main "0>1") @OPTIONS@))
  (func $initialise (param "a" bool) (result $done) (canon lift (core func $main "1>1") @OPTIONS@))
  (func $finalise (canon lift (core func $main "0>0")))
  (func $create (param "a" $uuid) (param "b" u32) (result (result u32 (error $exception)))
    (canon lift (core func $main "create") @OPTIONS@))
  (func $tell (param "a" u32) (canon lift (core func $main "1>0")))
  (func $step (param "a" u32) (result $done) (canon lift (core func $main "1>1") @OPTIONS@))
  (func $unlink (param "a" u32) (param "b" u32) (canon lift (core func $main "2>0")))
  (func $store (param "a" u32) (param "b" string) (result $data) (canon lift (core func $main "3>1") @OPTIONS@))
  (func $restore (param "a" u32) (param "b" string) (param "c" (list u8)) (result $done)
    (canon lift (core func $main "5>1") @OPTIONS@))
  (func $notify (param "a" u32) (param "b" u32) (param "c" (option $any))
    (canon lift (core func $main "notify") @OPTIONS@))
  (func $read (param "a" (list $slice)) (result (list u8)) (canon lift (core func $main "2>1") @OPTIONS@))
  (func $write (param "a" (list $slice)) (param "b" (list u8)) (canon lift (core func $main "4>0") @OPTIONS@))
  (func $invoke (param "a" u32) (param "b" (list u8)) (result $data)
    (canon lift (core func $main "invoke") @INVOKE@))
  (func $get (param "a" u32) (result $data) (canon lift (core func $main "1>1") @OPTIONS@))
  (func $set (param "a" u32) (param "b" (list u8)) (result $done) (canon lift (core func $main "3>1") @OPTIONS@))

  (instance $library
    (export "describe" (func $describe)) (export "initialise" (func $initialise)) (export "finalise" (func $finalise)))
  (instance $component
    (export "create-instance" (func $create)) (export "delete-instance" (func $tell)) (export "publish" (func $step))
    (export "configure" (func $step)) (export "connect" (func $step)) (export "disconnect" (func $step))
    (export "remove-links" (func $unlink)) (export "store" (func $store)) (export "restore" (func $restore)))
  (instance $features
    (export "execute" (func $tell)) (export "notify" (func $notify)) (export "read-fields" (func $read))
    (export "write-fields" (func $write)) (export "invoke" (func $invoke)) (export "get-property" (func $get))
    (export "set-property" (func $set)) (export "reference-changed" (func $tell)))
  (export "smpw:smp/library@1.0.0" (instance $library))
  (export "smpw:smp/component@1.0.0" (instance $component))
  (export "smpw:smp/features@1.0.0" (instance $features)))
