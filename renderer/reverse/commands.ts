import type { StepKind } from '../../app/model/execution';
import { showPanel } from '../shell/layout';
import { request } from '../store/requests';
import { stepFor } from '../symbols/commands';

const stepBack = (kind: StepKind) => (repeat: boolean) =>
  request('stepBack', { kind: stepFor(kind), repeat });

export const REVERSE_ACTIONS = {
  startRecording: () => request('startRecording', 'full'),
  async startBranchTrace() {
    await request('startRecording', 'btrace');
    showPanel('recording', { focus: false });
  },
  stopRecording: () => request('stopRecording', undefined),
  resumeBack: () => request('resumeBack', undefined),
  stepBack: stepBack('over'),
  stepBackInto: stepBack('into'),
  stepBackOut: stepBack('out'),
  stepBackInstruction: stepBack('instruction'),
  showRecording: () => showPanel('recording'),
};
