#include "kernel.h"

#define PRIORITIES 5
#define FILL 0xa5a5a5a5
#define THREAD_ON_PSP 0xfffffffd

TCB_t *volatile pxCurrentTCB;
static List_t pxReadyTasksLists[PRIORITIES], xDelayedTaskList1, xSuspendedTaskList;
static volatile uint32_t uxCurrentNumberOfTasks, xSchedulerRunning;

static void list_prepare(List_t *list) {
  if (list->pxIndex) return;
  list->pxIndex = list->xListEnd.pxNext = list->xListEnd.pxPrevious = &list->xListEnd;
}

static void list_move(ListItem_t *item, List_t *list) {
  if (item->pxContainer) {
    item->pxPrevious->pxNext = item->pxNext;
    item->pxNext->pxPrevious = item->pxPrevious;
    item->pxContainer->uxNumberOfItems--;
  }
  list_prepare(list);
  item->pxNext = &list->xListEnd;
  item->pxPrevious = list->xListEnd.pxPrevious;
  item->pxPrevious->pxNext = list->xListEnd.pxPrevious = item;
  item->pxContainer = list;
  list->uxNumberOfItems++;
}

static void prvTaskExitError(void) {
  for (;;) {}
}

void task_create(TCB_t *task, const char *name, uint32_t priority, void (*entry)(void *),
                 void *argument, uint32_t *stack, uint32_t words) {
  for (int i = 0; i < PRIORITIES; i++) list_prepare(&pxReadyTasksLists[i]);
  list_prepare(&xDelayedTaskList1);
  list_prepare(&xSuspendedTaskList);
  for (uint32_t i = 0; i < words; i++) ((volatile uint32_t *) stack)[i] = FILL;
  for (int i = 0; name[i]; i++) ((volatile char *) task->pcTaskName)[i] = name[i];

  /* The frame of an exception that never was, and below it what PendSV would have saved. */
  uint32_t *top = stack + words - 8;
  top[0] = (uint32_t) argument;
  top[5] = (uint32_t) prvTaskExitError;
  top[6] = (uint32_t) entry & (__ARM_ARCH == 7 ? ~1u : ~0u); /* As FreeRTOS's ports have it. */
  top[7] = 1 << 24;
#if defined __ARM_ARCH_8M_MAIN__
  top -= 10;
  top[0] = (uint32_t) stack;
  top[1] = THREAD_ON_PSP;
#elif defined __ARM_ARCH_6M__
  top -= 9;
  top[0] = THREAD_ON_PSP;
#elif defined __ARM_FP
  top -= 9;
  top[8] = THREAD_ON_PSP;
#else
  top -= 8;
#endif
  task->pxTopOfStack = top;
  task->pxStack = stack;
  task->pxEndOfStack = stack + words - 1;
  task->uxPriority = priority;
  task->xStateListItem.pvOwner = task->xEventListItem.pvOwner = task;
  list_move(&task->xStateListItem, &pxReadyTasksLists[priority]);
  uxCurrentNumberOfTasks++;
  pxCurrentTCB = task;
}

/* Keeps where the last task was saved, and returns where the next one is. */
__attribute__((used)) uint32_t *vTaskSwitchContext(uint32_t *saved) {
  if (saved) pxCurrentTCB->pxTopOfStack = saved;
  List_t *list = &pxReadyTasksLists[PRIORITIES - 1];
  while (!list->uxNumberOfItems) list--;
  pxCurrentTCB = list->xListEnd.pxNext->pvOwner;
  list_move(&pxCurrentTCB->xStateListItem, list);
  return pxCurrentTCB->pxTopOfStack;
}

#ifdef __ARM_FP
#define SAVE_FLOATS "tst lr, #16; it eq; vstmdbeq r0!, {s16-s31};"
#define LOAD_FLOATS "tst lr, #16; it eq; vldmiaeq r0!, {s16-s31};"
#else
#define SAVE_FLOATS
#define LOAD_FLOATS
#endif

#if defined __ARM_ARCH_8M_MAIN__
#define SAVE SAVE_FLOATS "mrs r2, psplim; mov r3, lr; stmdb r0!, {r2-r11};"
#define LOAD "ldmia r0!, {r2-r11}; msr psplim, r2; mov lr, r3;" LOAD_FLOATS
#elif defined __ARM_ARCH_6M__
#define SAVE \
  "subs r0, #36; mov r1, r0; mov r3, lr; stmia r1!, {r3-r7};" \
  "mov r4, r8; mov r5, r9; mov r6, r10; mov r7, r11; stmia r1!, {r4-r7};"
#define LOAD \
  "mov r1, r0; adds r0, #20; ldmia r0!, {r4-r7}; mov r8, r4; mov r9, r5; mov r10, r6;" \
  "mov r11, r7; ldmia r1!, {r3-r7}; mov lr, r3;"
#elif defined __ARM_FP
#define SAVE SAVE_FLOATS "stmdb r0!, {r4-r11, lr};"
#define LOAD "ldmia r0!, {r4-r11, lr};" LOAD_FLOATS
#else
#define SAVE "stmdb r0!, {r4-r11};"
#define LOAD "ldmia r0!, {r4-r11}; mvn lr, #2;"
#endif

#define SWITCH "bl vTaskSwitchContext;" LOAD "msr psp, r0; bx lr"

__attribute__((naked)) void PendSV_Handler(void) {
  __asm volatile(".syntax unified; mrs r0, psp;" SAVE SWITCH);
}

__attribute__((naked)) void SVC_Handler(void) {
  __asm volatile(".syntax unified; movs r0, #0;" SWITCH);
}

void scheduler_start(void) {
  extern uint32_t stack_top[];
  xSchedulerRunning = 1;
  __asm volatile("msr msp, %0; svc 0" : : "r"(stack_top));
}

void task_yield(void) {
  *(volatile uint32_t *) 0xe000ed04 = 1 << 28; /* ICSR: make PendSV pending. */
  __asm volatile("dsb; isb" ::: "memory");
}

void task_delay(uint32_t ticks) {
  pxCurrentTCB->xStateListItem.xItemValue = ticks;
  list_move(&pxCurrentTCB->xStateListItem, &xDelayedTaskList1);
  task_yield();
}

void task_suspend(void) {
  list_move(&pxCurrentTCB->xStateListItem, &xSuspendedTaskList);
  task_yield();
}

void task_wait(List_t *event) {
  list_move(&pxCurrentTCB->xEventListItem, event);
  task_suspend();
}
