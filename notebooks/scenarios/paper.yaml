# Three networks on two channels, from the paper by Kindt, Park and Chakraborty.
# "Fast Collision Simulation for Cyclic Wireless Protocols" reports that almost 20% collide
# at 7.5 ms. Offsets and channel phases are drawn; the mean event rate is 18.8%.
networks:
  - {name: link, count: 3, interval: 7.5ms, channels: 2}

# "hopskip study" lets the intervals be drawn from a range that grows.
sweep:
  interval_max: 7.5ms..100ms step 2.5ms
