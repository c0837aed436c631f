# `npm run dist` stages the app in release/app, and then runs electron-builder with this.
appId: dev.faultline.app
productName: Faultline
directories:
  app: release/app
  output: release
  buildResources: assets
# Compilers read the demos, and a worker thread reads the native engine, from real files.
asar: false
# The terminal add-on is prebuilt against Node-API, so it suits every Electron.
npmRebuild: false
electronLanguages: en-US
# It sets Electron's fuses, and on Linux puts a launcher in front of Electron.
afterPack: main/setup/after-pack.js
# electron-builder takes the window's icon for one of its own inputs, and leaves it out.
extraResources: [{ from: assets/window-icon.png, to: app/assets/window-icon.png }]

linux:
  target: [AppImage, deb]
  executableName: faultline
  icon: assets/icon.png
  category: Development;Debugger
  synopsis: Debugger for C, C++, Rust and firmware
  maintainer: The Faultline authors
  mimeTypes: [application/x-core]
  extraFiles:
    - README.md
    - docs
    # For those who use the unpacked folder; the AppImage and the deb get entries of their own.
    - { from: assets/faultline.desktop, to: faultline.desktop }
    - { from: assets/icon.png, to: faultline.png }
# Left out, this would be --no-sandbox.
appImage:
  executableArgs: []
deb:
  executableArgs: ['%F']
  recommends: [gdb, gdbserver, gdb-multiarch]

mac:
  target: dmg
  icon: assets/icon.png
  category: public.app-category.developer-tools
  fileAssociations: [{ ext: core, name: Core dump, role: Viewer }]

win:
  target: nsis
  icon: assets/icon.png
  fileAssociations: [{ ext: core, name: Core dump }]
nsis:
  oneClick: false
  perMachine: true
