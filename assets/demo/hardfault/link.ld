/* The origins are those of most boards, unless --defsym gives others. */
MEMORY {
  FLASH : ORIGIN = DEFINED(flash_origin) ? flash_origin : 0, LENGTH = 128K
  RAM : ORIGIN = DEFINED(ram_origin) ? ram_origin : 0x20000000, LENGTH = 16K
}

ENTRY(Reset_Handler)

SECTIONS {
  .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) } > FLASH
  .ARM.exidx : { *(.ARM.exidx*) } > FLASH
  .noinit (NOLOAD) : { KEEP(*(.noinit)) } > RAM
  .data : ALIGN(4) { data_start = .; *(.data*) . = ALIGN(4); data_end = .; } > RAM AT > FLASH
  .bss (NOLOAD) : { bss_start = .; *(.bss*) . = ALIGN(4); bss_end = .; } > RAM
  data_load = LOADADDR(.data);
  stack_top = ORIGIN(RAM) + LENGTH(RAM);
}
