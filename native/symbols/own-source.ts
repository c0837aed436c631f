import { isSystemSource } from '../../app/paths';

const TEST_FRAMEWORK = /\/(g(test|mock)([-_][\w-]+)?\.(cc|h)|catch(_\w+)?\.[ch]pp|doctest\.h)$/;

/** A test framework is often built along with the program, in the user's own folders. */
export const isUsersSource = (path: string) => !isSystemSource(path) && !TEST_FRAMEWORK.test(path);
