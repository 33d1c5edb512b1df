# What `hwrkit train --preset=layout` uses: a small U-Net that finds the lines of a page.
# It starts best from builtin:layout. Training ends after these minutes or these steps.
features:
  type: page_pixels

model:
  type: unet

training:
  minutes: 5
  iterations: 20000
