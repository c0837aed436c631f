import { contextBridge, ipcRenderer, webUtils } from 'electron';
import type { Bridge, Push } from '../../app/ipc';
import { PUSH_CHANNEL, REQUEST_CHANNEL } from './channels';
import { pathOfDroppedFile } from './electron-versions';

const bridge: Bridge = {
  request: (name, payload) => ipcRenderer.invoke(REQUEST_CHANNEL, name, payload),
  onPush: (listener) => void ipcRenderer.on(PUSH_CHANNEL, (_event, push: Push) => listener(push)),
  pathOfFile: (file) => pathOfDroppedFile(file, webUtils),
};

contextBridge.exposeInMainWorld('faultline', bridge);
