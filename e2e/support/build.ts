import { ensureBuilt } from '../../main/setup/project.js';

// The packaging tests would otherwise rebuild it under the windows of the others.
export default ensureBuilt;
