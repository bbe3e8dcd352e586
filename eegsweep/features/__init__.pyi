from ._amplitudes import amplitude_features as amplitude_features
from ._calibration import (
    fit_biases as fit_biases,
    fit_temperature as fit_temperature,
    temper as temper,
)
from ._cleaning.filters import Filters as Filters
from ._cleaning.ica import LEAST_SECONDS as LEAST_SECONDS, cleaning_matrix as cleaning_matrix
from ._entropy import (
    sample_entropy as sample_entropy,
    sliding_sample_entropy as sliding_sample_entropy,
)
from ._exponential import decay as decay
from ._frames import (
    FLOOR as FLOOR,
    centre as centre,
    frames as frames,
    pool as pool,
    z_score as z_score,
)
from ._kernel_pca import (
    KernelComponents as KernelComponents,
    fit_kernel_pca as fit_kernel_pca,
    fix_signs as fix_signs,
    gaussian_kernel as gaussian_kernel,
    project as project,
)
from ._mic import mic as mic
from ._multi_domain import (
    MULTI_DOMAIN_NAMES as MULTI_DOMAIN_NAMES,
    multi_domain_features as multi_domain_features,
)
from ._rhythm import rhythm_features as rhythm_features
from ._rocket import (
    N_KERNELS as N_KERNELS,
    TAPS as TAPS,
    TYPICAL_MICROVOLTS as TYPICAL_MICROVOLTS,
    Kernels as Kernels,
    generic_kernels as generic_kernels,
    rocket_features as rocket_features,
)
from ._spectral.covariances import (
    CLINICAL_EDGES as CLINICAL_EDGES,
    band_covariances as band_covariances,
    log_covariances as log_covariances,
    synchrony_features as synchrony_features,
)
from ._spectral.scattering import scattering_features as scattering_features
from ._spectral.spectra import band_powers as band_powers, stft_amplitudes as stft_amplitudes
from ._spectral.spectrogram import (
    hertz_spectrogram as hertz_spectrogram,
    reorder_bins as reorder_bins,
)
from ._spectral.waveforms import waveform_features as waveform_features
from ._spectral.wavelets import LEVELS as LEVELS, Denoising as Denoising, denoise as denoise
from ._statistics import shape_statistics as shape_statistics
