import type { Payload, Reply } from '../../app/ipc';
import { request } from './requests';

type Question = 'locals' | 'evaluate' | 'children' | 'fullText' | 'frames' | 'threadDetails';

let cache = { generation: -1, answers: new Map<string, Promise<unknown>>() };

/** Asks once in each generation, however many panels want the answer. */
export function ask<Name extends Question>(
  name: Name,
  payload: Payload<Name>,
): Promise<Reply<Name>> {
  if (payload.generation < cache.generation) return request(name, payload);
  if (payload.generation > cache.generation)
    cache = { generation: payload.generation, answers: new Map() };
  const key = JSON.stringify([name, payload]);
  const answer =
    (cache.answers.get(key) as Promise<Reply<Name>> | undefined) ?? request(name, payload);
  cache.answers.set(key, answer);
  return answer;
}
