// electron-builder calls this once the app is in Electron's folder, before it makes the installers.
import { copyFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { FuseV1Options as Fuse, FuseVersion } from '@electron/fuses';
import { root } from './project.js';

/** @param {import('electron-builder').AfterPackContext} context */
export async function afterPack(context) {
  const { appOutDir, electronPlatformName: platform, packager } = context;
  const isTestBuild = packager.appInfo.version.endsWith('-test-build');
  // Here and not in the configuration, by which they would be set after the renaming below.
  await packager.addElectronFuses(context, {
    version: FuseVersion.V1,
    resetAdHocDarwinSignature: platform === 'darwin',
    // The command line runs on this, with no display and no Chromium.
    [Fuse.RunAsNode]: true,
    [Fuse.EnableNodeOptionsEnvironmentVariable]: false,
    [Fuse.EnableNodeCliInspectArguments]: false,
    // Electron 25 has no such fuse.
    ...(isTestBuild ? {} : { [Fuse.GrantFileProtocolExtraPrivileges]: false }),
  });
  if (platform !== 'linux') return;
  renameSync(join(appOutDir, 'faultline'), join(appOutDir, 'faultline-bin'));
  // electron-builder's own AppRun drops the sandbox unasked, and changes every program's libraries.
  for (const name of ['faultline', 'AppRun'])
    copyFileSync(join(root, 'assets/launcher.sh'), join(appOutDir, name));
}
