// What a user can do when there is no adapter, on each system. Dawn's needs are read from the imports of its binaries.

const DAWN_NEEDS: Partial<Record<NodeJS.Platform, string>> = {
  darwin: 'It is built for macOS 26, and cannot load on 14 or earlier: update macOS.',
  win32: "It needs Microsoft's Visual C++ Redistributable: install the latest.",
  linux:
    "It needs glibc 2.34 and GCC 12's libstdc++, as in Debian 12 and Ubuntu 22.04, and has no build for musl (Alpine).",
};

/** Why the package `webgpu` did not load, and the way out. */
export function loadFailure({ message, code }: NodeJS.ErrnoException): string {
  const { platform, arch } = process;
  const needs = ['x64', 'arm64'].includes(arch) ? DAWN_NEEDS[platform] : undefined;
  const missing = /MODULE_NOT_FOUND/.test(code ?? '') && 'Install the package "webgpu", and keep it out of any bundle.';
  const advice = needs ? missing || needs : `It has no build for ${platform} on ${arch}.`;
  const reason = message
    .split(/\nRequire stack/)[0]
    .replace(/\s+/g, ' ')
    .trim();
  return `Dawn, which gives Node its WebGPU, did not load (${reason}). ${advice}`;
}

const LLVMPIPE = 'llvmpipe (on Debian: libegl1 libgles2 libegl-mesa0 libgl1-mesa-dri)';

/** How to get an adapter for this value of the option `device`. */
export function adapterAdvice(wanted: string): string {
  if (process.platform === 'linux') {
    if (wanted === 'swiftshader') return "install Debian's chromium, which has SwiftShader";
    return wanted === 'llvmpipe' ? `install ${LLVMPIPE}` : `install a Vulkan driver for your GPU, or ${LLVMPIPE}`;
  }
  if (wanted !== 'gpu') return `device "gpu", as ${wanted} is for Linux alone`;
  if (process.platform === 'darwin') return 'run where Metal is at hand, which it may not be in a virtual machine';
  return process.platform === 'win32' ? 'install a graphics driver with Direct3D 12' : 'run on Linux, macOS or Windows';
}
