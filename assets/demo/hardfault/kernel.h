/* A small cooperative scheduler that keeps its tasks in the same structures as FreeRTOS. */
#pragma once
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct Item {
  uint32_t xItemValue;
  struct Item *pxNext, *pxPrevious;
  void *pvOwner;
  struct List *pxContainer;
} ListItem_t;

typedef struct List {
  uint32_t uxNumberOfItems;
  ListItem_t *pxIndex;
  ListItem_t xListEnd;
} List_t;

typedef struct {
  uint32_t *pxTopOfStack;
  ListItem_t xStateListItem, xEventListItem;
  uint32_t uxPriority;
  uint32_t *pxStack;
  char pcTaskName[12];
  uint32_t *pxEndOfStack;
#ifdef WITH_MUTEXES
  uint32_t uxBasePriority;
  uint8_t ucNotifyState[2];
#endif
} TCB_t;

extern TCB_t *volatile pxCurrentTCB;

void task_create(TCB_t *task, const char *name, uint32_t priority, void (*entry)(void *),
                 void *argument, uint32_t *stack, uint32_t words);
void scheduler_start(void);

/* Time never passes here, so a task that waits does so for good. */
void task_delay(uint32_t ticks);
void task_wait(List_t *event);
void task_suspend(void);
void task_yield(void);

#ifdef __cplusplus
}
#endif
