symbol_prefix = get_option('blas_symbol_prefix')
linalg_deps = []
if host_machine.system() == 'darwin' and get_option('blas').to_lower() in ['blas', 'accelerate']
  linalg_deps = [declare_dependency(link_args: ['-framework', 'Accelerate'])]
endif

# Each library is looked for only while its function is missing, since one such as OpenBLAS holds
# all three. pkg-config comes first, so that polybasis.pc can require it for static linking.
foreach role, plain_name : {'blas': 'dgemm_', 'cblas': 'cblas_dgemm', 'lapack': 'dsyev_'}
  function = symbol_prefix + plain_name
  if cc.has_function(function, dependencies: linalg_deps)
    continue
  endif
  name = get_option(role)
  found = dependency(name, method: 'pkg-config', required: false)
  if not found.found()
    found = cc.find_library(name, required: false)
  endif
  # A static library must come before those that it calls.
  linalg_deps = [found] + linalg_deps
  if not found.found() or not cc.has_function(function, dependencies: linalg_deps)
    error(f'Found no library "@name@" with @function@. Install it, or give -D@role@=NAME.')
  endif
endforeach

private_include = include_directories('.')
lib_deps = [linalg_deps, math_dep, threads_dep]

# Each layer adds to these. A kernel source is compiled once for each instruction set, and a narrow
# one for each but AVX-512.
lib_sources = []
kernel_sources = []
narrow_kernel_sources = []
foreach layer : [
  'base', 'fourier', 'wigner', 'realify', 'group', 'project', 'eval', 'expansion', 'ball',
  'symmetry', 'image', 'table',
]
  subdir(layer)
endforeach

isa_flags = {'portable': []}
if host_machine.cpu_family() == 'x86_64'
  isa_flags += {
    'avx2': ['-mavx2', '-mfma'],
    'avx512': ['-mavx512f', '-mavx512dq', '-mavx512vl', '-mfma'],
  }
endif

kernel_objects = []
foreach isa, flags : isa_flags
  kernel_objects += static_library(
    'kernels_' + isa,
    kernel_sources + (isa == 'avx512' ? [] : narrow_kernel_sources),
    c_args: [flags, '-DPBI_ISA=' + isa, '-DPBI_ISA_' + isa.to_upper()],
    include_directories: [public_include, private_include],
    gnu_symbol_visibility: 'hidden',
    pic: true,
  ).extract_all_objects(recursive: false)
endforeach

# Distributions build with -O2. The kernels spell out their vectors and lose nothing by that, but
# plain loops such as those of pb_rotate_by_element() would take several times as long.
speed_args = get_option('buildtype') == 'plain' and '-O2' in get_option('c_args') ? ['-O3'] : []

version_script = meson.current_source_dir() / 'polybasis.map'
libpolybasis = library(
  'polybasis',
  lib_sources,
  objects: kernel_objects,
  c_args: [speed_args, '-DPBI_BLAS_PREFIX=' + symbol_prefix],
  include_directories: [public_include, private_include],
  dependencies: lib_deps,
  gnu_symbol_visibility: 'hidden',
  link_args: host_machine.system() == 'darwin' ? [] : ['-Wl,--version-script=' + version_script],
  link_depends: version_script,
  version: meson.project_version(),
  install: true,
)

polybasis_dep = declare_dependency(link_with: libpolybasis, include_directories: public_include)
meson.override_dependency('polybasis', polybasis_dep)

# For tests that reach below the public API.
polybasis_internal_dep = declare_dependency(
  link_with: static_library(
    'polybasis_internal',
    objects: libpolybasis.extract_all_objects(recursive: true),
    build_by_default: false,
  ),
  include_directories: [public_include, private_include],
  dependencies: lib_deps,
)

import('pkgconfig').generate(
  libpolybasis,
  description: 'Real orthonormal functions on the sphere, adapted to finite point groups',
)
