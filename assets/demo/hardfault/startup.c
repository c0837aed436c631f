#include <stdint.h>

extern uint32_t data_load[], data_start[], data_end[], bss_start[], bss_end[], stack_top[];
int main(void);
void HardFault_Handler(void), SVC_Handler(void), PendSV_Handler(void);
void IRQ0_Handler(void) __attribute__((weak)), IRQ1_Handler(void) __attribute__((weak));

void Reset_Handler(void) {
  for (volatile uint32_t *to = data_start, *from = data_load; to < data_end;) *to++ = *from++;
  for (volatile uint32_t *to = bss_start; to < bss_end;) *to++ = 0;
#ifdef __ARM_FP
  *(volatile uint32_t *) 0xe000ed88 |= 0xf << 20; /* CPACR: switch the FPU on. */
  __asm volatile("dsb; isb");
#endif
  main();
  for (;;) {}
}

__attribute__((section(".vectors"), used)) const void *const vectors[] = {
    stack_top,
    Reset_Handler,
    [3 ... 7] = HardFault_Handler,
    [11] = SVC_Handler,
    [14] = PendSV_Handler,
    [16] = IRQ0_Handler,
    IRQ1_Handler,
};
