export const REQUEST_CHANNEL = 'faultline:request';
export const PUSH_CHANNEL = 'faultline:push';
