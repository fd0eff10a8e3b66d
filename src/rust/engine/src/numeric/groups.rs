//! Sorts draws into groups that have equal values, so that one set-up serves each group.

use super::column::Values;

/// The groups are numbered in the order in which they first appear.
pub struct Groups {
    /// The first draw of each group.
    pub firsts: Vec<usize>,
    /// The group of each of the draws that were given.
    pub of_each: Vec<u32>,
}

impl Groups {
    /// Groups the `draws` that agree in all the `columns`. `None` if that makes more than `most`.
    pub fn of(
        columns: &[Values],
        draws: impl IntoIterator<Item = usize>,
        most: usize,
    ) -> Option<Self> {
        const EMPTY: u32 = u32::MAX;
        let columns: Vec<&Values> = columns.iter().filter(|column| column.count() > 1).collect();
        // Adding zero makes the two zeros one value.
        let key = |draw| columns.iter().map(move |column| (column.at(draw) + 0.0).to_bits());
        // Open addressing, with the high bits of a multiplicative hash.
        let find = |slots: &[u32], firsts: &[usize], draw: usize| {
            let mix = |hash: u64, bits: u64| {
                (hash.rotate_left(23) ^ bits ^ bits >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15)
            };
            let mut slot = (key(draw).fold(0, mix) >> (64 - slots.len().ilog2())) as usize;
            while slots[slot] != EMPTY && !key(firsts[slots[slot] as usize]).eq(key(draw)) {
                slot = (slot + 1) % slots.len();
            }
            slot
        };
        let (mut slots, mut firsts, mut of_each) = (vec![EMPTY; 64], Vec::new(), Vec::new());
        for draw in draws {
            let slot = find(&slots, &firsts, draw);
            if slots[slot] != EMPTY {
                of_each.push(slots[slot]);
                continue;
            }
            if firsts.len() >= most {
                return None;
            }
            slots[slot] = firsts.len() as u32;
            of_each.push(slots[slot]);
            firsts.push(draw);
            if 2 * firsts.len() > slots.len() {
                slots = vec![EMPTY; 4 * slots.len()];
                for (group, &first) in (0..).zip(&firsts) {
                    let slot = find(&slots, &firsts, first);
                    slots[slot] = group;
                }
            }
        }
        Some(Self { firsts, of_each })
    }

    /// Each draw's group, counted from 1 as a saved law counts them.
    pub fn numbers(&self) -> Values {
        self.of_each.iter().map(|&group| f64::from(group) + 1.0).collect::<Vec<_>>().into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn draws_that_agree_in_every_column_share_a_group() {
        let columns = [vec![0.0, -0.0, 1.0].into(), Values::Fixed(7.0), vec![5.0, 6.0].into()];
        let groups = Groups::of(&columns, 0..7, 4).unwrap();
        assert_eq!(groups.of_each, [0, 1, 2, 1, 0, 3, 0]);
        assert_eq!(groups.firsts, [0, 1, 2, 5]);
        assert!(Groups::of(&columns, 0..7, 3).is_none());
    }

    #[test]
    fn many_groups_stay_apart() {
        let groups = Groups::of(&[Values::places(1000)], 0..3000, usize::MAX).unwrap();
        assert!((0..).zip(&groups.of_each).all(|(draw, &group)| group == draw % 1000));
    }
}
