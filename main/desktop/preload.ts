import { contextBridge, ipcRenderer } from 'electron';
import type { Bridge, Push } from '../../app/ipc';
import { PUSH_CHANNEL, REQUEST_CHANNEL } from './channels';

const bridge: Bridge = {
  request: (name, payload) => ipcRenderer.invoke(REQUEST_CHANNEL, name, payload),
  onPush: (listener) => void ipcRenderer.on(PUSH_CHANNEL, (_event, push: Push) => listener(push)),
};

contextBridge.exposeInMainWorld('faultline', bridge);
