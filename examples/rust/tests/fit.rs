//! The image functions, through the raw declarations.

use polybasis::sys::*;
use std::ptr::{null, null_mut};

/// The first pass takes all of the images' power for noise: 3 + 4i gives each part 25/2.
#[test]
fn the_first_pass_measures_the_power() {
    let frequencies = [0.125, 0.0, 0.125, 0.25];
    let pose = [1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0];
    let image = [3.0, 4.0, 4.0, -3.0];
    let means = [0.0; 2 * 8 * 8 * 8];
    let mut estimates = [0.0; 9];
    let mut noise = [0.0; 4];
    let mut group = null_mut();
    let mut models = [null_mut(); 2];
    let mut passes = [null_mut(); 2];
    let ok = |status| assert_eq!(status, PB_OK);
    // SAFETY: each array has the length that the header asks for, and each handle is freed once.
    unsafe {
        ok(pb_group_new(b"D2\0".as_ptr().cast(), &mut group));
        ok(pb_model_new(
            group,
            8,
            2,
            frequencies.as_ptr(),
            1,
            means.as_ptr(),
            null(),
            &mut models[0],
        ));
        ok(pb_pass_new(models[0], null(), &mut passes[0]));
        for half in 0..2 {
            ok(pb_pass_add(
                passes[0],
                half,
                1,
                pose.as_ptr(),
                null(),
                image.as_ptr(),
                null(),
                null(),
                null(),
                estimates.as_mut_ptr(),
                estimates.len(),
            ));
        }
        ok(pb_pass_step(
            passes[0],
            PB_STEP_MEAN,
            1.0,
            null(),
            &mut models[1],
        ));
        ok(pb_pass_new(models[1], null(), &mut passes[1]));
        ok(pb_pass_figure(
            passes[1],
            PB_FIGURE_NOISE,
            noise.as_mut_ptr(),
            noise.len(),
        ));
        for (pass, model) in passes.into_iter().zip(models) {
            pb_pass_free(pass);
            pb_model_free(model);
        }
        pb_group_free(group);
    }
    assert_eq!(estimates[7], 1.0, "the image is good");
    for (a, b) in noise[..2].iter().zip(&noise[2..]) {
        assert!((a + b - 12.5).abs() < 1e-5);
    }
}
